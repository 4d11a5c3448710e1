// Variables changed on some paths to a join and not on others, and one value that feeds several joins.

#include "../support.h"

static NOINLINE void run(int path, int seed) {
    int a = seed, b = seed, c = 0;
    long long wide = seed;
    float real = seed;
    if (path & 1) {
        a++;
        if (path & 2)
            wide <<= 33;
        else
            c = b;
    } else if (path & 4) {
        real /= 4;
        b = a = c;
    }
    if (path & 2)
        c = a;
    printf("%d %d %d %lld %08x\n", a, b, c, wide + seed, float_bits(real));
}

int main(void) {
    for (int path = 0; path < 8; path++)
        run(path, opaque(10));
    return 0;
}
