// More live words than registers, round a loop with a branch in it.

#include "many.h"

#define DECLARE(i, next, far) unsigned w##i = opaque(i);
#define STIR(i, next, far) w##i += w##next ^ w##far >> 3;
#define SCALE(i, next, far) if (i % 3 == 0) w##i *= w##far | 1;
#define ABSORB(i, next, far) absorb(w##i);

int main(void) {
    MANY(DECLARE)
    for (int turn = 0; turn < 20; turn++) {
        MANY(STIR)
        if (w7 & 4) {
            MANY(SCALE)
        }
    }
    MANY(ABSORB)
    print_digest("words");
    return 0;
}
