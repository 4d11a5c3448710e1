// Casts from unsigned to every basic type.
// gcc-flags: -mlong-double-64

#include <limits.h>

#include "casts.h"

static volatile unsigned values[] = {0, 1, 65536, 16777217, 0x80000000, 0x80000081, 0xffffff7f, UINT_MAX};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
