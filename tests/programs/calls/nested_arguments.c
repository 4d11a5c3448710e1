// Calls as the arguments of calls, while earlier stack arguments are already computed.

#include "../support.h"

static NOINLINE unsigned fold(unsigned a, unsigned b, unsigned c, unsigned d, unsigned e, unsigned f, unsigned g,
                              unsigned h, unsigned i, unsigned j) {
    return ((((((((a * 3 + b) * 5 + c) * 7 + d) * 11 + e) * 13 + f) * 17 + g) * 19 + h) * 23 + i) * 29 + j;
}

#define LEAF(x) fold(x, 1, 2, 3, 4, 5, 6, 7, 8, x + 9)
#define TWIG(x) fold(LEAF(x), x, 2, LEAF(x + 1), 4, 5, 6, x, LEAF(x + 2), LEAF(x + 3))

int main(void) {
    unsigned x = opaque(5);
    printf("%u %u %u\n", LEAF(x), TWIG(x), fold(x, TWIG(1), 2, 3, 4, 5, 6, TWIG(x * 2), x, TWIG(LEAF(x))));
    return 0;
}
