// Every operator on every pair of extreme values of signed char.

#include <limits.h>

typedef signed char Number;

static volatile Number values[] = {
    SCHAR_MIN, -1, 0, 1, 7, SCHAR_MAX,
};

#include "extremes.h"
