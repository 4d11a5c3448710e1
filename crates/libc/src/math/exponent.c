// Reading and changing a number's exponent.
#include "kernels.h"
#include <limits.h>

// Scaling by more than this takes any double out of range.
enum { FULL_RANGE = 4 * DBL_MAX_EXP };

static bool has_exponent(double x) { return x != 0 && isfinite(x); }
static int true_exponent(double x) { return unpack_normalised(x).exponent + FRACTION_BITS; }

double frexp(double x, int *exponent) {
    *exponent = has_exponent(x) ? true_exponent(x) + 1 : 0;
    return scaled(x, -*exponent);
}

int ilogb(double x) {
    if (has_exponent(x))
        return true_exponent(x);
    errno = EDOM;
    return isinf(x) ? INT_MAX : x == 0 ? FP_ILOGB0 : FP_ILOGBNAN;
}

double logb(double x) {
    if (has_exponent(x))
        return true_exponent(x);
    return x == 0 ? -HUGE_VAL : magnitude(x);
}

static double scale(double x, long exponent) {
    if (!has_exponent(x))
        return x;
    if (exponent > -EXPONENT_BIAS && exponent <= EXPONENT_BIAS)
        return check_range(x * power_of_two(exponent));
    if (exponent > FULL_RANGE || exponent < -FULL_RANGE)
        exponent = exponent > 0 ? FULL_RANGE : -FULL_RANGE;
    struct binary parts = unpack(x);
    return times_sign_of(
        x, __fxa_round_binary(parts.significand, parts.exponent + exponent, false, DOUBLE));
}

#define DEFINE_SCALING(name, exponent_type)                                                        \
    double name(double x, exponent_type exponent) { return scale(x, exponent); }                   \
    float name##f(float x, exponent_type exponent) { return to_float(scale(x, exponent)); }        \
    long double name##l(long double x, exponent_type exponent) { return scale(x, exponent); }

DEFINE_SCALING(ldexp, int)
DEFINE_SCALING(scalbn, int)
DEFINE_SCALING(scalbln, long)

float frexpf(float x, int *exponent) { return frexp(x, exponent); }
long double frexpl(long double x, int *exponent) { return frexp(x, exponent); }

OTHER_TYPES_EXACT(int, int, ilogb)
OTHER_TYPES_EXACT(float, long double, logb)
