// Each operation rounds once, to nearest and ties to even, in its own type.

#include "../support.h"

int main(void) {
    volatile float big = 16777216, tenth = 0.1f;
    printf("%08x %08x %08x\n", float_bits(big + 1), float_bits(big + 3), float_bits(big + 1 + 1));
    printf("%08x %08x\n", float_bits(big + 1 - big), float_bits(big + 1.0 - big));
    printf("%08x %016llx\n", float_bits(tenth * tenth), double_bits(tenth * 0.1));
    printf("%08x %08x\n", float_bits(tenth * 7 / 3), float_bits(tenth * 7 * (1.0f / 3)));

    volatile double near_one = 1 + 0x1p-30, a = 0.1, b = 0.2, c = 0.3;
    printf("%016llx\n", double_bits(near_one * near_one - (1 + 0x1p-29))); // Not zero if the product is fused.
    printf("%016llx %016llx\n", double_bits(a + b + c), double_bits(a + (b + c)));
    printf("%d %d\n", a + b == c, tenth == a);
    return 0;
}
