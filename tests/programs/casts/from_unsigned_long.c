// Casts from unsigned long to every basic type.
// gcc-flags: -mlong-double-64

#include <limits.h>

#include "casts.h"

static volatile unsigned long values[] = {0, 128, 0x7fffffff, 0x80000080, 0xdeadbeef, ULONG_MAX};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
