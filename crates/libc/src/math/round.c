// Rounding to whole numbers.
#include "kernels.h"

// From here up, every double is whole.
#define ALL_WHOLE 0x1p52

static inline double to_nearest(double x) {
    double a = magnitude(x);
    return a < ALL_WHOLE ? times_sign_of(x, a + ALL_WHOLE - ALL_WHOLE) : x;
}

static inline double downward(double x) {
    double nearest = to_nearest(x);
    return nearest - (nearest > x);
}

double rint(double x) { return to_nearest(x); }
double nearbyint(double x) { return to_nearest(x); }
double floor(double x) { return downward(x); }
double ceil(double x) { return -downward(-x); }
double trunc(double x) { return times_sign_of(x, downward(magnitude(x))); }

double round(double x) {
    double below = downward(magnitude(x));
    return times_sign_of(x, below + (magnitude(x) - below >= 0.5));
}

long lrint(double x) { return rint(x); }
long lround(double x) { return round(x); }
long long llrint(double x) { return rint(x); }
long long llround(double x) { return round(x); }

double modf(double x, double *whole) {
    *whole = trunc(x);
    return with_sign_of(x, isinf(x) ? 0 : x - *whole);
}

float modff(float x, float *whole) {
    double wide_whole, fraction = modf(x, &wide_whole);
    *whole = wide_whole;
    return fraction;
}

long double modfl(long double x, long double *whole) { return modf(x, (double *)whole); }

OTHER_TYPES_EXACT(float, long double, rint)
OTHER_TYPES_EXACT(float, long double, nearbyint)
OTHER_TYPES_EXACT(float, long double, floor)
OTHER_TYPES_EXACT(float, long double, ceil)
OTHER_TYPES_EXACT(float, long double, trunc)
OTHER_TYPES_EXACT(float, long double, round)
OTHER_TYPES_EXACT(long, long, lrint)
OTHER_TYPES_EXACT(long, long, lround)
OTHER_TYPES_EXACT(long long, long long, llrint)
OTHER_TYPES_EXACT(long long, long long, llround)
