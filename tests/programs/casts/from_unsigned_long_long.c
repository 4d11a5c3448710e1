// Casts from unsigned long long to every basic type.
// gcc-flags: -mlong-double-64

#include <limits.h>

#include "casts.h"

static volatile unsigned long long values[] = {
    0, 1, 1ULL << 32, (1ULL << 53) + 3, 1ULL << 63, (1ULL << 63) + 1025, ULLONG_MAX,
    0x8000008000000001, // Rounds down if it passes through double on its way to float.
};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
