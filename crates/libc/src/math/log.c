// Logarithms. With x = 2^k m, and c the multiple of 1/32 nearest to m,
// ln x = k ln 2 + ln c + 2 atanh s, where s = (m - c) / (m + c) and |s| <= 1/96.
#include "kernels.h"

enum { STEPS = 32, FIRST_STEP = 24 };

#define LOG2_E ((twofold){0x1.71547652b82fep0, 0x1.777d0ffda0d24p-56})
#define LOG10_E ((twofold){0x1.bcb7b1526e50ep-2, 0x1.95355baaafad3p-57})

// ln (j/32) for j from 24 to 48, split as LN2_LEADING is.
static const twofold steps[] = {
    {-0x1.26962114p-2, 0x1.648db0f882913p-35},
    {-0x1.f991c6c8p-3, -0x1.9d9bcbecca0cep-34},
    {-0x1.a93ed3c8p-3, -0x1.5b3c6de57d4efp-36},
    {-0x1.5bf406b8p-3, 0x1.5e127023eb68ap-34},
    {-0x1.1178e82p-3, -0x1.3f23def19c5a1p-34},
    {-0x1.9335e5dp-4, -0x1.652622b8757a9p-34},
    {-0x1.08598b6p-4, 0x1.8717e5dd70099p-34},
    {-0x1.0415d8ap-5, 0x1.8bbbb8fe8c38ap-37},
    {0, 0},
    {0x1.f829b1p-6, -0x1.87ccffb30703fp-34},
    {0x1.f0a30cp-5, 0x1.162a6617cc971p-37},
    {0x1.6f0d28bp-4, -0x1.a94b4641b6646p-36},
    {0x1.e27076ep-4, 0x1.57972f4f544p-35},
    {0x1.29552f8p-3, 0x1.ff5234c05dc71p-35},
    {0x1.5ff30708p-3, 0x1.3c9e9e439f105p-34},
    {0x1.9525a9dp-3, -0x1.75297137d9f16p-36},
    {0x1.c8ff7c78p-3, 0x1.a9a21ac25d81fp-35},
    {0x1.fb9186d8p-3, -0x1.0e0eab9555ccap-34},
    {0x1.1675cabcp-2, -0x1.459f1fc63382bp-34},
    {0x1.2e8e2bbp-2, -0x1.ee2cf63d336e5p-34},
    {0x1.4618bc2p-2, 0x1.c5ec27d0b7b38p-34},
    {0x1.5d1bdbf4p-2, 0x1.809ca508d8e0fp-34},
    {0x1.739d7f6cp-2, -0x1.0bfe58c76cebp-36},
    {0x1.89a3386cp-2, 0x1.425ab5a718811p-38},
    {0x1.9f323eccp-2, -0x1.9ed03525ca264p-40},
};

twofold __fxa_log(twofold x) {
    // m lies in [3/4, 3/2), so that nothing cancels when x is near 1.
    struct binary parts = unpack_normalised(x.high);
    int halved = parts.significand >> (FRACTION_BITS - 1) & 1;
    double m = (int64_t)parts.significand * power_of_two(-FRACTION_BITS - halved);
    double k = parts.exponent + FRACTION_BITS + halved;

    int j = m * STEPS + 0.5;
    double c = j * (1.0 / STEPS);
    twofold s = divide(exactly(m - c), exact_sum(m, c));
    double z = s.high * s.high;
    double tail =
        s.low + z * (s.low + s.high * (1.0 / 3 + z * (1.0 / 5 + z * (1.0 / 7 + z * (1.0 / 9)))));

    const twofold *step = &steps[j - FIRST_STEP];
    twofold sum = exact_sum(k * LN2_LEADING + step->high, 2 * s.high);
    return ordered_sum(sum.high,
                       sum.low + (k * LN2_TRAILING + step->low + x.low / x.high) + 2 * tail);
}

twofold __fxa_log1p(twofold x) {
    double h = x.high;
    if (magnitude(h) < 0x1p-20)
        return plus(x, h * h * (-1.0 / 2 + h * (1.0 / 3 - h * (1.0 / 4))));
    return __fxa_log(plus(x, 1));
}

static bool is_ordinary(double x) { return x > 0 && x < HUGE_VAL; }

static double special_log(double x) {
    if (x == 0)
        return range_error(-HUGE_VAL);
    return x > 0 ? x : domain_error(x);
}

static double in_base(twofold log_of_e, double x) {
    return is_ordinary(x) ? multiply(__fxa_log(exactly(x)), log_of_e).high : special_log(x);
}

double log(double x) { return is_ordinary(x) ? __fxa_log(exactly(x)).high : special_log(x); }
double log2(double x) { return in_base(LOG2_E, x); }
double log10(double x) { return in_base(LOG10_E, x); }

double log1p(double x) {
    if (!is_ordinary(1 + x))
        return special_log(1 + x);
    return x == 0 ? x : __fxa_log1p(exactly(x)).high;
}

OTHER_TYPES(log)
OTHER_TYPES(log2)
OTHER_TYPES(log10)
OTHER_TYPES(log1p)
