// Exponentials: e^x = 2^(k/32) e^r, with |r| <= ln 2 / 64.
#include "kernels.h"

enum { STEP_BITS = 5, STEPS = 1 << STEP_BITS };

// Past this, e^x is out of range by a wide margin.
#define FAR 1000

#define LN10 ((twofold){0x1.26bb1bbb55516p1, -0x1.f48ad494ea3e9p-53})

// 2^(j/32)
static const twofold steps[STEPS] = {
    {0x1p0, 0},
    {0x1.059b0d3158574p0, 0x1.d73e2a475b465p-55},
    {0x1.0b5586cf9890fp0, 0x1.8a62e4adc610bp-54},
    {0x1.11301d0125b51p0, -0x1.6c51039449b3ap-54},
    {0x1.172b83c7d517bp0, -0x1.19041b9d78a76p-55},
    {0x1.1d4873168b9aap0, 0x1.e016e00a2643cp-54},
    {0x1.2387a6e756238p0, 0x1.9b07eb6c70573p-54},
    {0x1.29e9df51fdee1p0, 0x1.612e8afad1255p-55},
    {0x1.306fe0a31b715p0, 0x1.6f46ad23182e4p-55},
    {0x1.371a7373aa9cbp0, -0x1.63aeabf42eae2p-54},
    {0x1.3dea64c123422p0, 0x1.ada0911f09ebcp-55},
    {0x1.44e086061892dp0, 0x1.89b7a04ef80dp-59},
    {0x1.4bfdad5362a27p0, 0x1.d4397afec42e2p-56},
    {0x1.5342b569d4f82p0, -0x1.07abe1db13cadp-55},
    {0x1.5ab07dd485429p0, 0x1.6324c054647adp-54},
    {0x1.6247eb03a5585p0, -0x1.383c17e40b497p-54},
    {0x1.6a09e667f3bcdp0, -0x1.bdd3413b26456p-54},
    {0x1.71f75e8ec5f74p0, -0x1.16e4786887a99p-55},
    {0x1.7a11473eb0187p0, -0x1.41577ee04992fp-55},
    {0x1.82589994cce13p0, -0x1.d4c1dd41532d8p-54},
    {0x1.8ace5422aa0dbp0, 0x1.6e9f156864b27p-54},
    {0x1.93737b0cdc5e5p0, -0x1.75fc781b57ebcp-57},
    {0x1.9c49182a3f09p0, 0x1.c7c46b071f2bep-56},
    {0x1.a5503b23e255dp0, -0x1.d2f6edb8d41e1p-54},
    {0x1.ae89f995ad3adp0, 0x1.7a1cd345dcc81p-54},
    {0x1.b7f76f2fb5e47p0, -0x1.5584f7e54ac3bp-56},
    {0x1.c199bdd85529cp0, 0x1.11065895048ddp-55},
    {0x1.cb720dcef9069p0, 0x1.503cbd1e949dbp-56},
    {0x1.d5818dcfba487p0, 0x1.2ed02d75b3707p-55},
    {0x1.dfc97337b9b5fp0, -0x1.1a5cd4f184b5cp-54},
    {0x1.ea4afa2a490dap0, -0x1.e9c23179c2893p-54},
    {0x1.f50765b6e454p0, 0x1.9d3e12dd8a18bp-54},
};

twofold __fxa_exp_parts(twofold x, int *exponent) {
    double k = nearest_integer(x.high * (STEPS * M_LOG2E));
    double r = (x.high - k * (LN2_LEADING / STEPS)) + (x.low - k * (LN2_TRAILING / STEPS));
    double far = 1.0 / 120 + r * (1.0 / 720 + r * (1.0 / 5040));
    double excess = r + r * r * (1.0 / 2 + r * (1.0 / 6 + r * (1.0 / 24 + r * far)));
    const twofold *step = &steps[(int)k & (STEPS - 1)];
    *exponent = (int)k >> STEP_BITS;
    return ordered_sum(step->high, step->low + step->high * excess);
}

double __fxa_exp(twofold x) {
    if (magnitude(x.high) > FAR)
        return range_error(x.high > 0 ? HUGE_VAL : 0);
    int exponent;
    double fraction = __fxa_exp_parts(x, &exponent).high;
    return check_range(scaled(fraction, exponent));
}

twofold __fxa_expm1(double x) {
    static const double series[] = {1.0 / 2,        1.0 / 6,         1.0 / 24,
                                    1.0 / 120,      1.0 / 720,       1.0 / 5040,
                                    1.0 / 40320,    1.0 / 362880,    1.0 / 3628800,
                                    1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800};
    if (magnitude(x) < 0.25)
        return ordered_sum(x, x * x * POLYNOMIAL(x, series));
    int exponent;
    twofold fraction = __fxa_exp_parts(exactly(x), &exponent);
    return plus(times_power(fraction, power_of_two(exponent)), -1);
}

static double at_infinity_or_nan(double x) { return x < 0 ? 0 : x; }

static double in_base(twofold log_of_base, double x) {
    if (!isfinite(x))
        return at_infinity_or_nan(x);
    return __fxa_exp(magnitude(x) > 2 * FAR ? exactly(x) : times(log_of_base, x));
}

double exp(double x) { return isfinite(x) ? __fxa_exp(exactly(x)) : at_infinity_or_nan(x); }
double exp2(double x) { return in_base(LN2, x); }
double exp10(double x) { return in_base(LN10, x); }

double expm1(double x) {
    if (magnitude(x) < 50)
        return x == 0 ? x : __fxa_expm1(x).high;
    return x < 0 ? -1 : exp(x);
}

OTHER_TYPES(exp)
OTHER_TYPES(exp2)
OTHER_TYPES(exp10)
OTHER_TYPES(expm1)
