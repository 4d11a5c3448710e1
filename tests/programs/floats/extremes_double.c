// Arithmetic on every pair of extreme doubles.

#include <float.h>
#include <math.h>

#include "../support.h"

typedef double Real;
#define bits double_bits

static volatile Real values[] = {
    0.0, -0.0, 1.0, -3.0, 1 + DBL_EPSILON, DBL_MIN, 0x1p-1074, DBL_MAX, -DBL_MAX, INFINITY, -INFINITY, NAN,
};

#include "extremes.h"
