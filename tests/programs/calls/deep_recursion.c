// Recursion deep enough that the stack overflows the processor's cache, with a value kept in each frame.

#include "../support.h"

static NOINLINE unsigned descend(unsigned depth, unsigned seed) {
    if (depth == 0)
        return seed;
    volatile unsigned kept[8];
    kept[7] = seed;
    unsigned below = descend(depth - 1, seed * 69069 + 1);
    return (below ^ kept[7]) * 3 + depth;
}

int main(void) {
    printf("%u\n", descend(opaque(7000), 1));
    return 0;
}
