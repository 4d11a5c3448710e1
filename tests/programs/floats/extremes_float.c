// Arithmetic on every pair of extreme floats.

#include <float.h>
#include <math.h>

#include "../support.h"

typedef float Real;
#define bits float_bits

static volatile Real values[] = {
    0.0f, -0.0f, 1.0f, -3.0f, 1 + FLT_EPSILON, FLT_MIN, 0x1p-149f, FLT_MAX, -FLT_MAX, INFINITY, -INFINITY, NAN,
};

#include "extremes.h"
