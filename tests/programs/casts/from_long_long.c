// Casts from long long to every basic type.
// gcc-flags: -mlong-double-64

#include <limits.h>

#include "casts.h"

static volatile long long values[] = {
    0, -1, 1LL << 31, 1LL << 32, -(1LL << 32) - 1, (1LL << 53) + 1, LLONG_MIN, LLONG_MAX,
    0x4000004000000001, // Rounds down if it passes through double on its way to float.
};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
