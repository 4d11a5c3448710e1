// Every operator on every pair of extreme values of unsigned long long.

#include <limits.h>

typedef unsigned long long Number;

static volatile Number values[] = {
    0, 1, 10, 1ULL << 31, UINT_MAX, 1ULL << 32, LLONG_MAX, 1ULL << 63, ULLONG_MAX,
};

#include "extremes.h"
