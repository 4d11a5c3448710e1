// Casts from _Bool to every basic type.
// gcc-flags: -mlong-double-64

#include "casts.h"

static volatile _Bool values[] = {0, 1};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++)
        PRINT_CASTS(values[i]);
    return 0;
}
