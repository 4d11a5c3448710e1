// Casts from float to every basic type.
// gcc-flags: -mlong-double-64

#include <float.h>
#include <math.h>

#include "casts.h"

static volatile float values[] = {
    0.0f, -0.0f, 0.99f, -0.99f, 127.5f, -128.5f, 255.9f, 65535.5f, -0x1p31f, 0x1.fffffep30f, 0x1.fffffep31f,
    -0x1p63f, 0x1.fffffep62f, 0x1.fffffep63f, 0x1p-149f, FLT_MAX, INFINITY, NAN,
};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
