// Every operator on every pair of extreme values of long long.

#include <limits.h>

typedef long long Number;

static volatile Number values[] = {
    LLONG_MIN, -(1LL << 32), INT_MIN, -1, 0, 1, INT_MAX, UINT_MAX, 1LL << 32, LLONG_MAX,
};

#include "extremes.h"
