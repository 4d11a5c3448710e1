// Every operator on every pair of extreme values of unsigned.

#include <limits.h>

typedef unsigned Number;

static volatile Number values[] = {
    0, 1, 7, 65536, INT_MAX, 0x80000000, UINT_MAX - 1, UINT_MAX,
};

#include "extremes.h"
