// Prints running totals of integers, with scanf and printf.
// input: integers

#include <stdio.h>

int main(void) {
    long long total = 0;
    for (int number, count = 1; scanf("%d", &number) == 1; count++)
        printf("%d: %8d %lld\n", count, number, total += number);
}
