// The gamma function and its logarithm. Stirling's series serves for large x; the recurrence
// Gamma (x + 1) = x Gamma (x) brings small x there, and reflection brings very negative x.
#include "kernels.h"

#define LOG_ROOT_TWO_PI ((twofold){0x1.d67f1c864beb5p-1, -0x1.65b5a1b7ff5dfp-55})

#define STIRLING_FROM 12
#define REFLECT_BELOW (-18)

// Below this Gamma (x) is 1/x, and above its inverse ln Gamma (x) is x (ln x - 1).
#define TINY 0x1p-70

int signgam;

// B(2k) / (2k (2k - 1)), from the Bernoulli numbers.
static const double stirling_series[] = {1.0 / 12,   -1.0 / 360,      1.0 / 1260, -1.0 / 1680,
                                         1.0 / 1188, -691.0 / 360360, 1.0 / 156,  -3617.0 / 122400};

// Where |Gamma| is 1, found by bisection. Later ones are nearer to a pole than any double is.
static const struct zero {
    int whole;
    twofold fraction;
} zeros[] = {
    {1, {0, 0}},
    {2, {0, 0}},
    {-2, {-0x1.d3fe4b007c361p-2, 0x1.541360cea0e6p-56}},
    {-3, {0x1.025f7af2137fap-2, -0x1.7995a4b4641ebp-56}},
    {-3, {-0x1.260dbc9e59af8p-3, 0x1.1d065994b0991p-58}},
    {-4, {0x1.6e3aae0f406bdp-5, 0x1.e5753daddb926p-61}},
    {-4, {-0x1.4273c2ccac062p-5, 0x1.e307a790f3f77p-59}},
    {-5, {0x1.1510b222a0657p-7, 0x1.e5eab7f12cef6p-61}},
    {-5, {-0x1.0d4afe16db219p-7, -0x1.498adcb2a729cp-61}},
    {-6, {0x1.6d0a6e0bf2a09p-10, -0x1.4ed62cbd31eep-64}},
    {-6, {-0x1.6b25897c8ced8p-10, -0x1.f0b65b458e173p-66}},
    {-7, {0x1.a044a3c880185p-13, 0x1.d949a3dc02de1p-68}},
    {-7, {-0x1.9fef6ff0f5be9p-13, 0x1.be919233c3eaap-67}},
    {-8, {0x1.a01fa98c3c356p-16, 0x1.7d4add4f3562dp-72}},
    {-8, {-0x1.a01459fc9f60dp-16, 0x1.30c4f8c4dea26p-70}},
    {-9, {0x1.71ded0bf801bdp-19, -0x1.3a55d249679f9p-74}},
    {-9, {-0x1.71dda3ec36b6cp-19, -0x1.0ffb70d477adfp-74}},
    {-10, {0x1.27e50808cbe75p-22, 0x1.1885afab83963p-76}},
    {-10, {-0x1.27e4eee649ed1p-22, -0x1.d95e15441e031p-76}},
    {-11, {0x1.ae64583932495p-26, -0x1.a55b7a31a0b4ap-81}},
    {-11, {-0x1.ae6454c576597p-26, 0x1.90015bf1b415cp-80}},
    {-12, {0x1.1eed8f18f0438p-29, -0x1.acc3d3c978bd8p-84}},
    {-12, {-0x1.1eed8ee62acf8p-29, -0x1.e04a1e70f241cp-85}},
    {-13, {0x1.6124613d00d0bp-33, 0x1.001c54155b96cp-87}},
    {-13, {-0x1.612461380cd08p-33, 0x1.17237e0e47fbdp-87}},
    {-14, {0x1.93974a8c3cf6cp-37, -0x1.f04e88bb6e247p-91}},
    {-14, {-0x1.93974a8bd29cfp-37, 0x1.09d47384560edp-91}},
    {-15, {0x1.ae7f3e733f622p-41, -0x1.81b8fc4e9b9acp-95}},
    {-15, {-0x1.ae7f3e7337a1dp-41, 0x1.ef83d0b08e728p-95}},
    {-16, {0x1.ae7f3e733bc16p-45, -0x1.2e72e4d113627p-100}},
    {-16, {-0x1.ae7f3e733b428p-45, -0x1.25fc9dc8f8bbep-99}},
    {-17, {0x1.952c77030ad84p-49, -0x1.c46a08a2e008bp-104}},
    {-17, {-0x1.952c77030ad11p-49, -0x1.db2968e993b05p-106}},
};

// ln Gamma (z) = (z - 1/2) ln z - z + ln sqrt (2 pi) + w P(w^2), where w = 1/z.
static twofold stirling(twofold z) {
    double w = 1 / z.high;
    twofold leading = subtract(multiply(plus(z, -0.5), __fxa_log(z)), z);
    return add(leading, plus(LOG_ROOT_TWO_PI, w * POLYNOMIAL(w * w, stirling_series)));
}

// stirling(z + d) - stirling(z), arranged so that every term has d as a factor.
static twofold stirling_difference(twofold z, twofold d) {
    double w0 = 1 / z.high, w1 = 1 / (z.high + d.high);
    double value = 0, slope = 0; // P(w1^2), and the divided difference of P from there to w0^2
    for (int i = COUNT(stirling_series) - 1; i >= 0; i--) {
        slope = slope * w0 * w0 + value;
        value = value * w1 * w1 + stirling_series[i];
    }
    double series = -w0 * w1 * (value + w0 * (w0 + w1) * slope);
    return add(multiply(plus(add(z, d), -0.5), __fxa_log1p(divide(d, z))),
               multiply(d, plus(plus(__fxa_log(z), -1), series)));
}

// ln |Gamma (x)| for a finite x that is no pole. Its error is small beside 1, not beside itself.
static twofold log_gamma(double x, int *sign) {
    *sign = x < 0 && fmod(floor(x), 2) ? -1 : 1;
    if (magnitude(x) < TINY)
        return negated(__fxa_log(exactly(magnitude(x))));
    if (x > 1 / TINY)
        return times_power(times(plus(__fxa_log(exactly(x)), -1), x * TINY), 1 / TINY);
    if (x < REFLECT_BELOW) {
        // Gamma (x) Gamma (-x) = -pi / (x sin (pi x))
        twofold product = divide(PI, times(__fxa_sin_pi(x), -x * *sign));
        return subtract(__fxa_log(product), stirling(exactly(-x)));
    }
    twofold product = exactly(*sign), z = exactly(x);
#pragma fxa bound 31
    for (; z.high < STIRLING_FROM; z = plus(z, 1))
        product = multiply(product, z);
    return subtract(stirling(z), __fxa_log(product));
}

static twofold distance_from(const struct zero *zero, double x) {
    return subtract(exact_sum(x, -zero->whole), zero->fraction);
}

// Near a zero x0, the same steps are taken for the difference ln |Gamma (x)| - ln |Gamma (x0)|.
static double log_gamma_near_zero(double x) {
    const struct zero *nearest = zeros;
    for (const struct zero *zero = zeros; zero < zeros + COUNT(zeros); zero++)
        if (magnitude(distance_from(zero, x).high) < magnitude(distance_from(nearest, x).high))
            nearest = zero;
    twofold d = distance_from(nearest, x);
    twofold excess = exactly(0); // of the product of (x + i) / (x0 + i) over 1
#pragma fxa bound 31
    for (int whole = nearest->whole; whole < STIRLING_FROM; whole++) {
        twofold step = divide(d, plus(nearest->fraction, whole));
        excess = add(excess, multiply(step, plus(excess, 1)));
    }
    return subtract(stirling_difference(plus(nearest->fraction, STIRLING_FROM), d),
                    __fxa_log1p(excess))
        .high;
}

static bool is_pole(double x) { return x <= 0 && floor(x) == x; }

double lgamma_r(double x, int *sign) {
    *sign = x == 0 && is_negative(x) ? -1 : 1;
    if (!isfinite(x))
        return magnitude(x);
    if (is_pole(x))
        return range_error(HUGE_VAL);
    double result = log_gamma(x, sign).high;
    return magnitude(result) < 0.25 ? log_gamma_near_zero(x) : check_range(result);
}

double lgamma(double x) { return lgamma_r(x, &signgam); }

double tgamma(double x) {
    if (is_pole(x))
        return x == 0 ? range_error(1 / x) : domain_error(x);
    if (!isfinite(x))
        return x;
    int sign;
    twofold log = log_gamma(x, &sign);
    return sign * __fxa_exp(log);
}

OTHER_TYPES(lgamma)
OTHER_TYPES(tgamma)
