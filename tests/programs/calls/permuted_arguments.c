// Arguments passed on in another order, so that the moves between registers and stack slots form cycles.

#include "../support.h"

static NOINLINE void rotate(int depth, int a, int b, int c, int d, int e, int f, int g, int h, int i, int j, int k) {
    printf("%d %d %d %d %d %d %d %d %d %d %d\n", a, b, c, d, e, f, g, h, i, j, k);
    if (depth % 2)
        rotate(depth - 1, b, a, d, c, k, g, f, i, h, a, e);
    else if (depth)
        rotate(depth - 1, k, a, b, c, d, e, f, g, h, i, j);
}

static NOINLINE long long swap_pairs(int depth, long long a, double b, long long c, double d, long long e, double f) {
    return depth ? swap_pairs(depth - 1, c, f, e, b, a + 1, d) : a * 3 + c * 5 + e * 7 + (long long)(b - d * f);
}

int main(void) {
    rotate(opaque(4), 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11);
    for (int depth = 0; depth < 4; depth++)
        printf("%lld\n", swap_pairs(depth, 1LL << 33, 2, -3, 4, 5LL << 40, 6));
    return 0;
}
