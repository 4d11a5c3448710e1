// What the functions of math.h share: constants, errors, and the kernels in twofold precision.
//
// Polynomials are Taylor series, written as their fractions, unless a comment says otherwise.
// Constants and tables are the values that their comments define, computed with mpmath at 300 bits
// or more.
#ifndef KERNELS_H
#define KERNELS_H

#include "../number/binary.h"
#include "twofold.h"
#include <errno.h>
#include <float.h>
#include <math.h>

#define PI ((twofold){0x1.921fb54442d18p1, 0x1.1a62633145c07p-53})
#define HALF_PI times_power(PI, 0.5)
#define LN2 ((twofold){0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56})

// ln 2 to a multiple of 2^-32, so that its product with an exponent is exact, and the rest.
#define LN2_LEADING 0x1.62e42ffp-1
#define LN2_TRAILING (-0x1.718432a1b0e26p-35)

// Below this, x^2 is lost beside 1, so an odd function that starts as x is x.
#define NEGLIGIBLE 0x1p-27

// e^x as the result, which is near [1, 2), times 2^*exponent. For |x| < 1,100; good to 57 bits.
twofold __fxa_exp_parts(twofold x, int *exponent);

// e^x for any x but a NaN, rounded, with errno set if it is out of range.
double __fxa_exp(twofold x);

// e^x - 1 for |x| < 50; good to 55 bits.
twofold __fxa_expm1(double x);

// ln x for a finite x > 0, and ln (1 + x) for a finite x > -1; good to 65 bits.
twofold __fxa_log(twofold x);
twofold __fxa_log1p(twofold x);

// sin (pi x) for |x| < 2^52; good to 54 bits.
twofold __fxa_sin_pi(double x);

static inline double magnitude(double x) { return __builtin_fabs(x); }
static inline double with_sign_of(double sign, double x) {
    return times_sign_of(sign, magnitude(x));
}

// For |x| < 2^51: the sum has no room for a fraction.
static inline double nearest_integer(double x) { return x + 0x1.8p52 - 0x1.8p52; }

static inline double polynomial(double x, const double *coefficients, int count) {
    double sum = 0;
    while (count)
        sum = sum * x + coefficients[--count];
    return sum;
}

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define POLYNOMIAL(x, coefficients) polynomial(x, coefficients, COUNT(coefficients))

// The result for an argument outside the domain. A NaN passes through, and is no error.
static inline double domain_error(double argument) {
    if (isnan(argument))
        return argument;
    errno = EDOM;
    return NAN;
}

static inline double range_error(double result) {
    errno = ERANGE;
    return result;
}

// For a result whose exact value is finite and not zero.
static inline double check_range(double result) {
    return result == 0 || isinf(result) ? range_error(result) : result;
}

static inline float to_float(double x) {
    float rounded = x;
    if (rounded != x)
        check_range(rounded);
    return rounded;
}

// Defines a function for float and long double, from the one for double.
#define OTHER_TYPES(name)                                                                          \
    float name##f(float x) { return to_float(name(x)); }                                           \
    long double name##l(long double x) { return name(x); }

#define OTHER_TYPES_2(name)                                                                        \
    float name##f(float x, float y) { return to_float(name(x, y)); }                               \
    long double name##l(long double x, long double y) { return name(x, y); }

// The same, where the result for a float is always a float or an integer.
#define OTHER_TYPES_EXACT(float_result, long_result, name)                                         \
    float_result name##f(float x) { return name(x); }                                              \
    long_result name##l(long double x) { return name(x); }

#endif
