// Casts from int to every basic type.
// gcc-flags: -mlong-double-64

#include <limits.h>

#include "casts.h"

static volatile int values[] = {0, -1, 256, 65536, -32769, 16777217, -16777219, INT_MIN, INT_MAX};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
