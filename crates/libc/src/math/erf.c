// The error function: its series below 1/2, and from there on erfc x = e^(-x^2) erfcx x, where the
// scaled function erfcx varies slowly.
#include "kernels.h"

#define TWO_OVER_ROOT_PI ((twofold){0x1.20dd750429b6dp0, 0x1.1ae3a914fed8p-56})

// Past these, erfc is lost beside 1, and is less than any double.
#define SATURATED 6
#define VANISHED 28

// erfcx (c + t) for c = 1, 2, 3 and |t| <= 1/2, in powers of t. Each is the interpolant at 18
// Chebyshev nodes (mpmath's chebyfit).
static const struct piece {
    twofold constant, linear;
    double higher[16];
} pieces[] = {
    {{0x1.b5d8780f956b2p-2, 0x1.99aa9d0df7bd7p-58},
     {-0x1.17c4e3f17c05p-2, -0x1.6d3d0cde4a083p-58},
     {0x1.3c27283c32cbdp-3, -0x1.44837f8906fccp-4, 0x1.33cad0ef5f604p-5, -0x1.10fcf1b559836p-6,
      0x1.c8cb958b893d1p-8, -0x1.6af2654dad28ep-9, 0x1.135263365ae98p-10, -0x1.908223a54dd6cp-12,
      0x1.184fa62a30f35p-13, -0x1.7ab1b42ac1c6cp-15, 0x1.ef1520bdad316p-17, -0x1.39cb26d313b35p-18,
      0x1.80f28d1204b75p-20, -0x1.cd9df537d6bd2p-22, 0x1.2805d34f13fa4p-23,
      -0x1.504357b3d162cp-25}},
    {{0x1.058671b52c776p-2, -0x1.3b533e3013133p-58},
     {-0x1.b57034efd3f72p-4, -0x1.59a90a5096bb6p-58},
     {0x1.5672b9ea13de6p-5, -0x1.fa9d3ac955d97p-7, 0x1.64907215a3d37p-8, -0x1.e028e8a56d14ep-10,
      0x1.369ffa07bd9efp-11, -0x1.83822168379ffp-13, 0x1.d37ba563b9e3p-15, -0x1.115cfdd29680bp-16,
      0x1.36976ad8c4804p-18, -0x1.577806385dcdap-20, 0x1.724c551cf4e1ep-22, -0x1.85bccf40fa91ep-24,
      0x1.902d517e220acp-26, -0x1.92fbc001ea97ap-28, 0x1.a8d7ce04ff155p-30,
      -0x1.99f1e01669592p-32}},
    {{0x1.6e9827d229d2dp-3, -0x1.90747564a5794p-58},
     {-0x1.bd6ae4d14b16fp-5, 0x1.8d8e0055e1854p-61},
     {0x1.043fe1a98c0cdp-6, -0x1.259061ba85692p-8, 0x1.409cc2ed3ff09p-10, -0x1.53dec9d08955dp-12,
      0x1.5e73930482e12p-14, -0x1.6025103c17d47p-16, 0x1.595f1b607fecep-18, -0x1.4b14628875d68p-20,
      0x1.369902c056a05p-22, -0x1.1d7912c243ca8p-24, 0x1.01516326187dap-26, -0x1.c7535c0de8685p-29,
      0x1.8b566347f4008p-31, -0x1.51d3f0b0340a6p-33, 0x1.2a18ed982ae3dp-35,
      -0x1.eca90d3b7e62dp-38}},
};

static twofold erf_near_zero(double x) {
    // (-1)^n / (n! (2n + 1))
    static const double series[] = {-1.0 / 3,       1.0 / 10,         -1.0 / 42,
                                    1.0 / 216,      -1.0 / 1320,      1.0 / 9360,
                                    -1.0 / 75600,   1.0 / 685440,     -1.0 / 6894720,
                                    1.0 / 76204800, -1.0 / 918086400, 1.0 / 11975040000};
    double z = x * x;
    return multiply(TWO_OVER_ROOT_PI, ordered_sum(x, x * z * POLYNOMIAL(z, series)));
}

static twofold erfcx(double x) {
    int centre = x + 0.5;
    if (centre <= COUNT(pieces)) {
        const struct piece *piece = &pieces[centre - 1];
        double t = x - centre;
        return add(piece->constant,
                   times(plus(piece->linear, t * POLYNOMIAL(t, piece->higher)), t));
    }
    // Laplace's continued fraction, sqrt pi erfcx x = 1/(x + (1/2)/(x + (2/2)/(x + (3/2)/...))).
    double tail = 0;
#pragma fxa bound 42
    for (int n = 12 + 360 / (x * x); n > 0; n--)
        tail = 0.5 * n / (x + tail);
    return divide(times_power(TWO_OVER_ROOT_PI, 0.5), ordered_sum(x, tail));
}

// For x >= 1/2: erfc x as the result times 2^*exponent.
static twofold erfc_parts(double x, int *exponent) {
    return multiply(__fxa_exp_parts(exact_product(x, -x), exponent), erfcx(x));
}

// For x >= 1/2.
static double minus_erfc(double whole, double x) {
    if (x > SATURATED)
        return whole;
    int exponent;
    twofold fraction = erfc_parts(x, &exponent);
    return plus(times_power(fraction, -power_of_two(exponent)), whole).high;
}

double erf(double x) {
    double a = magnitude(x);
    if (!(a > 0x1p-900))
        return x * M_2_SQRTPI;
    return a < 0.5 ? erf_near_zero(x).high : times_sign_of(x, minus_erfc(1, a));
}

double erfc(double x) {
    if (!(magnitude(x) >= 0.5))
        return plus(erf_near_zero(-x), 1).high;
    if (x < 0)
        return minus_erfc(2, -x);
    if (x > VANISHED)
        return isinf(x) ? 0 : range_error(0);
    int exponent;
    double fraction = erfc_parts(x, &exponent).high;
    return check_range(scaled(fraction, exponent));
}

OTHER_TYPES(erf)
OTHER_TYPES(erfc)
