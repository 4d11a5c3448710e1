// Exact remainders, by long division of the significands.
#include "kernels.h"

// How far a remainder can be shifted within 64 bits.
enum { STEP_BITS = 63 - FRACTION_BITS };

// For a finite x >= 0 and y > 0. Gives the low bits of the quotient too.
static double divide_magnitudes(double x, double y, unsigned *quotient) {
    *quotient = 0;
    if (x < y)
        return x;
    struct binary dividend = unpack(x), divisor = unpack(y);
    uint64_t rest = dividend.significand;
    int bits_left = dividend.exponent - divisor.exponent;
#pragma fxa bound 192
    do {
        int step = bits_left < STEP_BITS ? bits_left : STEP_BITS;
        bits_left -= step;
        rest <<= step;
        uint64_t part = rest / divisor.significand;
        rest -= part * divisor.significand;
        *quotient = (*quotient << step) + part;
    } while (bits_left);
    return scaled((int64_t)rest, divisor.exponent);
}

static bool is_defined(double x, double y) { return isfinite(x) && magnitude(y) > 0; }
static double undefined(double x, double y) { return domain_error(isnan(y) ? y : x); }

double fmod(double x, double y) {
    unsigned quotient;
    if (!is_defined(x, y))
        return undefined(x, y);
    return times_sign_of(x, divide_magnitudes(magnitude(x), magnitude(y), &quotient));
}

double remquo(double x, double y, int *low_bits) {
    *low_bits = 0;
    if (!is_defined(x, y))
        return undefined(x, y);
    unsigned quotient;
    double divisor = magnitude(y), rest = divide_magnitudes(magnitude(x), divisor, &quotient);
    if (2 * rest > divisor || (2 * rest == divisor && isfinite(y) && quotient % 2)) {
        rest -= divisor;
        quotient++;
    }
    *low_bits = is_negative(x) == is_negative(y) ? quotient % 8 : -(quotient % 8);
    return times_sign_of(x, rest);
}

double remainder(double x, double y) {
    int low_bits;
    return remquo(x, y, &low_bits);
}

float remquof(float x, float y, int *low_bits) { return remquo(x, y, low_bits); }
long double remquol(long double x, long double y, int *low_bits) { return remquo(x, y, low_bits); }

OTHER_TYPES_2(fmod)
OTHER_TYPES_2(remainder)
