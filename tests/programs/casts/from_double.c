// Casts from double to every basic type.
// gcc-flags: -mlong-double-64

#include <float.h>
#include <math.h>

#include "casts.h"

static volatile double values[] = {
    0.0, -0.0, 0.1, -0.999, 255.9, -32768.9, 2147483647.9, -2147483648.9, 4294967295.9, 16777217.0, -0x1p63,
    0x1.fffffffffffffp62, 0x1.fffffffffffffp63, 0x1p-150, 0x1.8p-150, 0x1p-1074, DBL_MAX, -INFINITY, NAN,
};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
