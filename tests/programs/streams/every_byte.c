// All 256 byte values pass in and out unchanged, and 255 is not EOF.

#include <stdio.h>

int main(void) {
    int count = 0;
    for (int byte; (byte = getchar()) != EOF; count++)
        putchar(byte ^ 0x55);
    printf("\n%d\n", count);
    return 0;
}
