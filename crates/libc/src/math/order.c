// Signs, neighbours, and the greater and lesser of two numbers.
#include "kernels.h"

double fabs(double x) { return magnitude(x); }
float fabsf(float x) { return __builtin_fabsf(x); }
long double fabsl(long double x) { return magnitude(x); }

union float_bits {
    float value;
    uint32_t bits;
};

double copysign(double x, double sign) { return with_sign_of(sign, x); }
long double copysignl(long double x, long double sign) { return with_sign_of(sign, x); }

float copysignf(float x, float sign) {
    union float_bits result = {__builtin_fabsf(x)};
    result.bits |= (union float_bits){sign}.bits & 1u << 31;
    return result.value;
}

// Every NaN from text is the same quiet one, as in strtod.
double nan(const char *) { return NAN; }
float nanf(const char *) { return NAN; }
long double nanl(const char *) { return NAN; }

double fmax(double x, double y) { return (x >= y) | isnan(y) ? x : y; }
double fmin(double x, double y) { return (x <= y) | isnan(y) ? x : y; }

double fdim(double x, double y) {
    if (x <= y)
        return 0;
    return isfinite(x) && isfinite(y) ? check_range(x - y) : x - y;
}

// Of two numbers with one sign, the larger magnitude has the larger bits.
static int step_toward(double x, double target) { return (x < target) == (x > 0) ? 1 : -1; }

double nextafter(double x, double target) {
    if (x == target || isunordered(x, target))
        return isnan(x) ? x : target;
    if (x == 0)
        return times_sign_of(target, DBL_TRUE_MIN);
    double next = from_bits(bits_of(x) + step_toward(x, target));
    return isnormal(next) ? next : range_error(next);
}

float nexttowardf(float x, long double target) {
    if (x == target || isunordered(x, target))
        return isnan(x) ? x : target;
    if (x == 0)
        return times_sign_of(target, FLT_TRUE_MIN);
    union float_bits next = {x};
    next.bits += step_toward(x, target);
    return isnormal(next.value) ? next.value : range_error(next.value);
}

float nextafterf(float x, float target) { return nexttowardf(x, target); }
long double nextafterl(long double x, long double target) { return nextafter(x, target); }
double nexttoward(double x, long double target) { return nextafter(x, target); }
long double nexttowardl(long double x, long double target) { return nextafter(x, target); }

OTHER_TYPES_2(fmax)
OTHER_TYPES_2(fmin)
OTHER_TYPES_2(fdim)
