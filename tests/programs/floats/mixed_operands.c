// Integers and floating-point values in one expression.

#include "../support.h"

int main(void) {
    volatile float f = 16777216;
    volatile double d = 0x1p53;
    volatile int i = 16777217;
    volatile unsigned u = 4000000000u;
    volatile long long w = (1LL << 53) + 1;
    volatile unsigned long long uw = -1;
    printf("%d %d %d %d\n", f == i, (double)f == i, d == w, uw > d);
    printf("%08x %08x %08x\n", float_bits(f + i), float_bits(f - u), float_bits(uw / f));
    printf("%016llx %016llx\n", double_bits(d + w), double_bits(-u + 0.5));

    i += 0.5f;
    u -= 0.5;
    f++;
    d--;
    printf("%d %u %08x %016llx\n", i, u, float_bits(f), double_bits(d));
    return 0;
}
