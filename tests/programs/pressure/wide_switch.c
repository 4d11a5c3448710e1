// Many live values at the join of a switch, each of whose arms changes a different one.

#include "many.h"

#define DECLARE(i, next, far) unsigned w##i = i;
#define ARM(i, next, far) case i: w##i = w##next * 3 + w##far + turn; break;
#define ABSORB(i, next, far) absorb(w##i);

int main(void) {
    MANY(DECLARE)
    for (int turn = 0; turn < 300; turn++) {
        switch (next_random() % 40) { MANY(ARM) }
    }
    MANY(ABSORB)
    print_digest("arms");
    return 0;
}
