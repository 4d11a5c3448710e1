// Casts from unsigned char to every basic type.
// gcc-flags: -mlong-double-64

#include <limits.h>

#include "casts.h"

static volatile unsigned char values[] = {0, 1, 127, 128, UCHAR_MAX};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
