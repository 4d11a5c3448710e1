// One cycle of copies through more variables than there are registers, at a loop head.

#include "many.h"

#define DECLARE(i, next, far) int w##i = opaque(i * i); long long p##i = opaque(-i);
#define SAVE(i, next, far) int old_w##i = w##i; long long old_p##i = p##i;
#define ROTATE(i, next, far) w##i = old_w##next; p##i = old_p##far;
#define ABSORB(i, next, far) absorb(w##i); absorb(p##i);

int main(void) {
    MANY(DECLARE)
    for (int turn = opaque(0); turn < 7; turn++) {
        MANY(SAVE)
        MANY(ROTATE)
    }
    MANY(ABSORB)
    print_digest("rotated");
    return 0;
}
