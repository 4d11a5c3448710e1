// The sieve of Eratosthenes, on an array of bytes.

#include <stdio.h>

enum { LIMIT = 100 };

static void strike_multiples(char *composite, int prime) {
    for (int multiple = prime * prime; multiple < LIMIT; multiple += prime)
        composite[multiple] = 1;
}

int main(void) {
    char composite[LIMIT] = {0};
    for (int n = 2; n < LIMIT; n++) {
        if (!composite[n]) {
            printf("%s%d", n > 2 ? " " : "", n);
            strike_multiples(composite, n);
        }
    }
    putchar('\n');
    return 0;
}
