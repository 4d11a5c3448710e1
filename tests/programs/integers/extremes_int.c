// Every operator on every pair of extreme values of int.

#include <limits.h>

typedef int Number;

static volatile Number values[] = {
    INT_MIN, INT_MIN + 1, -65536, -7, -1, 0, 1, 46341, INT_MAX,
};

#include "extremes.h"
