// Sine, cosine and tangent.
#include "reduce.h"

static twofold sine_near_zero(twofold angle) {
    double x = angle.high, z = x * x;
    double far = 1.0 / 39916800 -
                 z * (1.0 / 6227020800 - z * (1.0 / 1307674368000 - z * (1.0 / 355687428096000)));
    double series = 1.0 / 6 - z * (1.0 / 120 - z * (1.0 / 5040 - z * (1.0 / 362880 - z * far)));
    return ordered_sum(x, angle.low - z * (angle.low * 0.5 + x * series));
}

static twofold cosine_near_zero(twofold angle) {
    double x = angle.high, z = x * x;
    double far = 1.0 / 479001600 - z * (1.0 / 87178291200 - z * (1.0 / 20922789888000));
    double series = 1.0 / 24 - z * (1.0 / 720 - z * (1.0 / 40320 - z * (1.0 / 3628800 - z * far)));
    twofold leading = ordered_sum(1, z * -0.5);
    return ordered_sum(leading.high, leading.low + (z * z * series - x * angle.low));
}

// A cosine is the sine of one right angle more.
static twofold sine(unsigned right_angles, twofold rest) {
    twofold value = right_angles & 1 ? cosine_near_zero(rest) : sine_near_zero(rest);
    return times_power(value, 1 - (int)(right_angles & 2));
}

twofold __fxa_sin_pi(double x) {
    double right_angles = rint(2 * x);
    return sine((int64_t)right_angles, times(PI, x - right_angles / 2));
}

static double sine_after(unsigned right_angles, double x) {
    if (!isfinite(x))
        return domain_error(x);
    twofold rest;
    right_angles += __fxa_reduce_angle(x, &rest);
    return sine(right_angles, rest).high;
}

double sin(double x) { return magnitude(x) < NEGLIGIBLE ? x : sine_after(0, x); }
double cos(double x) { return sine_after(1, x); }

double tan(double x) {
    if (!isfinite(x))
        return domain_error(x);
    if (magnitude(x) < NEGLIGIBLE)
        return x;
    twofold rest;
    unsigned right_angles = __fxa_reduce_angle(x, &rest);
    return divide(sine(right_angles, rest), sine(right_angles + 1, rest)).high;
}

void sincos(double x, double *sine, double *cosine) {
    *sine = sin(x);
    *cosine = cos(x);
}

void sincosf(float x, float *sine, float *cosine) {
    *sine = sin(x);
    *cosine = cos(x);
}

void sincosl(long double x, long double *sine, long double *cosine) {
    *sine = sin(x);
    *cosine = cos(x);
}

OTHER_TYPES(sin)
OTHER_TYPES(cos)
OTHER_TYPES(tan)
