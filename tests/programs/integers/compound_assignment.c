// Compound assignment computes in the common type, narrows the result, and evaluates its target once.

#include "../support.h"

#define SEQUENCE(type)                                                         \
    do {                                                                       \
        type x = opaque(100);                                                  \
        absorb(x += 100); absorb(x *= 3); absorb(x -= 1000); absorb(x /= -7);  \
        absorb(x ^= 0x5a5a); absorb(x %= 1001); absorb(x |= 0x8080);           \
        absorb(x >>= 2); absorb(x &= 63); absorb(x <<= 1); absorb(x *= 0.75);  \
        absorb(x /= 3LL); absorb(x--); absorb(++x);                            \
        print_digest(#type);                                                   \
    } while (0)

int main(void) {
    SEQUENCE(signed char);
    SEQUENCE(unsigned char);
    SEQUENCE(short);
    SEQUENCE(unsigned short);
    SEQUENCE(int);
    SEQUENCE(unsigned);
    SEQUENCE(long long);
    SEQUENCE(unsigned long long);

    int cells[3] = {1, 2, 3}, *cursor = cells;
    *cursor++ += 10;
    (*++cursor)--;
    printf("%d %d %d %d\n", cells[0], cells[1], cells[2], (int)(cursor - cells));
    return 0;
}
