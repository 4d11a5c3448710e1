// x * y + z with one rounding, in 128-bit integers.
#include "kernels.h"

// (high * 2^64 + low) * 2^exponent. The operands start with bit 124 or 125 leading, which leaves
// room for a carry and a sign above, and zeros below.
struct term {
    uint64_t high, low;
    int exponent;
};

static struct term product_term(double x, double y) {
    enum { SHIFT = 10 };
    struct binary a = unpack_normalised(x), b = unpack_normalised(y);
    uint64_t m = a.significand << SHIFT, n = b.significand << SHIFT;
    uint64_t middle = (m >> 32) * (uint32_t)n + (n >> 32) * (uint32_t)m;
    uint64_t low = m * n;
    uint64_t high = (m >> 32) * (n >> 32) + (middle >> 32) + (low < middle << 32);
    return (struct term){high, low, a.exponent + b.exponent - 2 * SHIFT};
}

// Bits that fall off leave a 1 in the last place, which is all that rounding needs to know.
static void align_to(struct term *term, int exponent) {
#pragma fxa bound 3
    for (int left = exponent - term->exponent; left > 0 && (term->high || term->low > 1);) {
        int step = left < 63 ? left : 63;
        bool lost = term->low << (64 - step);
        term->low = term->high << (64 - step) | term->low >> step | lost;
        term->high >>= step;
        left -= step;
    }
    if (exponent > term->exponent)
        term->exponent = exponent;
}

static void negate(struct term *term) {
    term->low = -term->low;
    term->high = ~term->high + !term->low;
}

static double fused(double x, double y, double z, enum precision precision) {
    if (!isfinite(x) || !isfinite(y) || x == 0 || y == 0)
        return x * y + z;
    if (!isfinite(z))
        return z + z; // which quiets a signalling NaN
    if (z == 0)
        return x * y;

    struct term sum = product_term(x, y), addend = product_term(z, 1);
    align_to(&sum, addend.exponent);
    align_to(&addend, sum.exponent);
    if (is_negative(x) != is_negative(y))
        negate(&sum);
    if (is_negative(z))
        negate(&addend);
    sum.low += addend.low;
    sum.high += addend.high + (sum.low < addend.low);

    bool negative = sum.high >> 63;
    if (negative)
        negate(&sum);
    if (sum.high)
        align_to(&sum, sum.exponent + 64 - __builtin_clzll(sum.high));
    double result = __fxa_round_binary(sum.low, sum.exponent, false, precision);
    return negative ? -result : result;
}

double fma(double x, double y, double z) { return fused(x, y, z, DOUBLE); }
float fmaf(float x, float y, float z) { return fused(x, y, z, SINGLE); }
long double fmal(long double x, long double y, long double z) { return fused(x, y, z, DOUBLE); }
