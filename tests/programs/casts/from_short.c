// Casts from short to every basic type.
// gcc-flags: -mlong-double-64

#include <limits.h>

#include "casts.h"

static volatile short values[] = {0, -1, 128, 256, -129, SHRT_MIN, SHRT_MAX};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
