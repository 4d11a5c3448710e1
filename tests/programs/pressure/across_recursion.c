// Many values of every width live across a recursive call, each frame with its own.

#include "many.h"

#define DECLARE(i, next, far)                  \
    unsigned char b##i = seed * (far + 1);     \
    long long p##i = (long long)seed << far;   \
    float f##i = seed / (next + 1.0f);
#define ABSORB(i, next, far) absorb(b##i + p##next + float_bits(f##far));

static NOINLINE void descend(int depth, int seed) {
    MANY(DECLARE)
    if (depth) {
        descend(depth - 1, seed * 3 + b5);
        descend(depth - 1, seed + 1);
    }
    MANY(ABSORB)
}

int main(void) {
    descend(opaque(3), opaque(11));
    print_digest("frames");
    return 0;
}
