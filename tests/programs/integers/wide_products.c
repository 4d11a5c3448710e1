// Widening products, and a 128-bit product built from them.

#include "../support.h"

typedef unsigned long long Pair;

static Pair high_product(Pair a, Pair b) {
    Pair a0 = (unsigned)a, a1 = a >> 32, b0 = (unsigned)b, b1 = b >> 32;
    Pair middle = a1 * b0 + (a0 * b0 >> 32);
    Pair carry = a0 * b1 + (unsigned)middle;
    return a1 * b1 + (middle >> 32) + (carry >> 32);
}

int main(void) {
    int minus = opaque(-2000000000), plus = opaque(2000000011);
    printf("%lld %llu\n", (long long)minus * plus, (Pair)(unsigned)minus * (unsigned)plus);
    printf("%d %u\n", (int)((long long)minus * plus >> 32), (unsigned)((Pair)(unsigned)minus * 10 >> 32));

    volatile Pair ones = -1, mixed = 0x0123456789abcdef;
    printf("%016llx %016llx\n", high_product(ones, ones), ones * ones);
    printf("%016llx %016llx\n", high_product(mixed, ~mixed), mixed * ~mixed);
    return 0;
}
