// The builtins that count and reorder bits, against loops that do the same.

#include "../support.h"

static volatile unsigned long long values[] = {1, 0x80, 0x80000000, 0x100000001, 0xf0f0f0f0f0f0f0f0, -1};

static int count_ones(unsigned long long x) {
    int ones = 0;
    for (; x; x &= x - 1)
        ones++;
    return ones;
}

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++) {
        unsigned long long pair = values[i];
        unsigned word = pair;
        printf("%d %d %d %08x | ", __builtin_clz(word), __builtin_ctz(word), __builtin_popcount(word),
               __builtin_bswap32(word));
        printf("%d %d %d %d %016llx\n", __builtin_clzll(pair), __builtin_ctzll(pair), __builtin_popcountll(pair),
               count_ones(pair), __builtin_bswap64(pair));
    }
    return 0;
}
