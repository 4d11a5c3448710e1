// With no input, every read gives EOF.

#include <stdio.h>

int main(void) {
    for (int i = 0; i < 3; i++)
        printf("%d\n", getchar());
    return 0;
}
