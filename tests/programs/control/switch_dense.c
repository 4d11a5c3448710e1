// A switch fit for a jump table, with gaps, fall-through, a default in the middle and values just out of range.

#include <limits.h>

#include "../support.h"

static NOINLINE int score(int x) {
    int total = x & 1;
    switch (x) {
    case -2: total += 1; // Falls through, as do the others with no break.
    case -1: total += 20; break;
    case 0:
    case 1: return 300;
    default: total = -4;
    case 3: total *= 5; break;
    case 4: break;
    case 5: total = x * x;
    case 7: total += 7;
    case 8: total += 8; break;
    case 9: total = 9;
    }
    return total;
}

int main(void) {
    for (int x = -4; x < 12; x++)
        printf("%d ", score(opaque(x)));
    printf("%d %d %d\n", score(opaque(INT_MIN)), score(opaque(INT_MAX)), score(opaque(INT_MAX - 1)));
    return 0;
}
