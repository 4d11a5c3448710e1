// Casts from long double to every basic type.
// gcc-flags: -mlong-double-64

#include "casts.h"

static volatile long double values[] = {0.0L, -1.5L, 0.1L, 40000.75L, 3e9L, -5e18L, 1e19L, 1e300L};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
