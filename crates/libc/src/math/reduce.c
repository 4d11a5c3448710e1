// Range reduction for the trigonometric functions.
#include "reduce.h"

// pi/2 in three pieces. The first two have 33 bits, so their products with 20 bits are exact.
static const double half_pi[] = {0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};

// The bits of 2/pi, from 64 places before the point.
static const uint32_t two_over_pi[] = {
    0x00000000, 0x00000000, 0xA2F9836E, 0x4E441529, 0xFC2757D1, 0xF534DDC0, 0xDB629599, 0x3C439041,
    0xFE5163AB, 0xDEBBC561, 0xB7246E3A, 0x424DD2E0, 0x06492EEA, 0x09D1921C, 0xFE1DEB1C, 0xB129A73E,
    0xE88235F5, 0x2EBB4484, 0xE99C7026, 0xB45F7E41, 0x3991D639, 0x835339F4, 0x9C845F8B, 0xBDF9283B,
    0x1FF897FF, 0xDE05980F, 0xEF2F118B, 0x5A0A6D1F, 0x6D367ECF, 0x27CB09B7, 0x4F463F66, 0x9E5FEA2D,
    0x7527BAC7, 0xEBE5F17B, 0x3D0739F7, 0x8A5292EA, 0x6BFB5FB1, 0x1F8D5D08, 0x56033046, 0xFC7B6BAB,
};

enum { WHOLE_BITS = 64, WINDOW = 6, QUADRANT_BITS = 2, FRACTION_SHIFT = 32 - QUADRANT_BITS };

static uint32_t word_from_bit(int first) {
    uint64_t two_words = (uint64_t)two_over_pi[first / 32] << 32 | two_over_pi[first / 32 + 1];
    return two_words >> (32 - first % 32);
}

// Payne and Hanek's method. In x * 2/pi, earlier bits of 2/pi give whole turns and later ones are
// too small to matter, so only a window of 192 is multiplied.
static unsigned reduce_exactly(double x, twofold *rest) {
    struct binary parts = unpack(x);
    int first_bit = WHOLE_BITS + parts.exponent - QUADRANT_BITS;
    uint32_t product[WINDOW]; // most significant first
    uint64_t carry = 0;
    for (int i = WINDOW - 1; i >= 0; i--) {
        uint64_t word = word_from_bit(first_bit + 32 * i);
        uint64_t lower = word * (uint32_t)parts.significand + (uint32_t)carry;
        product[i] = lower;
        carry = (carry >> 32) + (lower >> 32) + word * (parts.significand >> 32);
    }

    unsigned quadrant = (product[0] + (1u << (FRACTION_SHIFT - 1))) >> FRACTION_SHIFT;
    double weight = power_of_two(-FRACTION_SHIFT);
    twofold fraction = exactly((int32_t)(product[0] - (quadrant << FRACTION_SHIFT)) * weight);
    for (int i = 1; i < WINDOW; i++)
        fraction = plus(fraction, product[i] * (weight *= 0x1p-32));
    *rest = multiply(x < 0 ? negated(fraction) : fraction, HALF_PI);
    return x < 0 ? -quadrant : quadrant;
}

unsigned __fxa_reduce_angle(double x, twofold *rest) {
    if (magnitude(x) <= M_PI_4) {
        *rest = exactly(x);
        return 0;
    }
    if (magnitude(x) < 0x1p20) {
        // Cody and Waite's method. Its error is below 2^-100, which matters only to a tiny rest.
        double n = nearest_integer(x * M_2_PI);
        *rest = plus(exact_sum(x - n * half_pi[0], -n * half_pi[1]), -n * half_pi[2]);
        if (magnitude(rest->high) > 0x1p-36)
            return (int)n;
    }
    return reduce_exactly(x, rest);
}
