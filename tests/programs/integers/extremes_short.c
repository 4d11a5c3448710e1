// Every operator on every pair of extreme values of short.

#include <limits.h>

typedef short Number;

static volatile Number values[] = {
    SHRT_MIN, -129, -1, 0, 1, 255, SHRT_MAX,
};

#include "extremes.h"
