// The conversions made by assignment, argument passing, return and the conditional operator.

#include "../support.h"

static NOINLINE signed char narrow_return(int x) { return x; }
static NOINLINE unsigned short narrow_argument(unsigned char x) { return x - 300; }
static NOINLINE float to_float(long long x) { return x; }
static NOINLINE long long to_integer(double x) { return x; }
static NOINLINE _Bool truth(double x) { return x; }

int main(void) {
    int big = opaque(0x12345), minus = opaque(-2);
    printf("%d %d\n", narrow_return(big + 0x80), narrow_argument(minus));
    printf("%08x %lld\n", float_bits(to_float(minus)), to_integer(big));
    printf("%d %d\n", truth(0.25 * minus), truth(0.0 * minus));

    unsigned char byte;
    short half;
    long long wide = half = byte = minus;
    printf("%d %d %lld\n", byte, half, wide);

    printf("%lld\n", (long long)(big ? minus : 1u));
    printf("%lld\n", big ? minus : 1LL);
    printf("%016llx\n", double_bits(big ? 16777217 : 1.0f));
    return 0;
}
