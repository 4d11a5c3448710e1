// Casts from long to every basic type.
// gcc-flags: -mlong-double-64

#include <limits.h>

#include "casts.h"

static volatile long values[] = {0, 1, -1, 32768, -65537, 123456789, LONG_MIN, LONG_MAX};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
