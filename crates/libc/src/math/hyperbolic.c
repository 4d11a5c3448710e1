// The hyperbolic functions and their inverses.
#include "kernels.h"

// Past this, e^-x is lost beside e^x.
#define ONE_SIDED 22

// Past this, 1 is lost beside x^2.
#define DOMINANT 0x1p40

static double half_exp(double x) { return isfinite(x) ? __fxa_exp(plus(negated(LN2), x)) : x; }

double sinh(double x) {
    double a = magnitude(x);
    if (a < NEGLIGIBLE)
        return x;
    if (!(a < ONE_SIDED))
        return times_sign_of(x, half_exp(a));
    twofold excess = __fxa_expm1(a);
    return times_sign_of(x, add(excess, divide(excess, plus(excess, 1))).high / 2);
}

double cosh(double x) {
    double a = magnitude(x);
    if (!(a < ONE_SIDED))
        return half_exp(a);
    twofold power = plus(__fxa_expm1(a), 1);
    return add(power, divide(exactly(1), power)).high / 2;
}

double tanh(double x) {
    double a = magnitude(x);
    if (!(a >= NEGLIGIBLE))
        return x;
    if (a > ONE_SIDED)
        return times_sign_of(x, 1);
    twofold excess = __fxa_expm1(2 * a);
    return times_sign_of(x, divide(excess, plus(excess, 2)).high);
}

// ln (x + sqrt (x^2 + one)), where `one` is 1 or -1.
static double log_with_root(double x, double one) {
    if (x > DOMINANT)
        return isinf(x) ? x : add(__fxa_log(exactly(x)), LN2).high;
    return __fxa_log(plus(square_root(plus(exact_product(x, x), one)), x)).high;
}

double asinh(double x) {
    return magnitude(x) >= NEGLIGIBLE ? times_sign_of(x, log_with_root(magnitude(x), 1)) : x;
}
double acosh(double x) { return x >= 1 ? log_with_root(x, -1) : domain_error(x); }

double atanh(double x) {
    double a = magnitude(x);
    if (a < NEGLIGIBLE)
        return x;
    if (a < 1)
        return times_sign_of(x, __fxa_log(divide(ordered_sum(1, a), ordered_sum(1, -a))).high / 2);
    return a == 1 ? range_error(times_sign_of(x, HUGE_VAL)) : domain_error(x);
}

OTHER_TYPES(sinh)
OTHER_TYPES(cosh)
OTHER_TYPES(tanh)
OTHER_TYPES(asinh)
OTHER_TYPES(acosh)
OTHER_TYPES(atanh)
