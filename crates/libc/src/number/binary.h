// The bits of IEEE 754 numbers.
#ifndef BINARY_H
#define BINARY_H

#include <stdbool.h>
#include <stdint.h>

enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1023, LEAST_EXPONENT = -1074 };

#define SIGN_BIT (1ull << 63)
#define HIDDEN_BIT (1ull << FRACTION_BITS)

union double_bits {
    double value;
    uint64_t bits;
};

static inline uint64_t bits_of(double value) { return (union double_bits){.value = value}.bits; }
static inline double from_bits(uint64_t bits) { return (union double_bits){.bits = bits}.value; }

static inline bool is_negative(double x) { return bits_of(x) >> 63; }

// x, negated if `sign` is negative.
static inline double times_sign_of(double sign, double x) {
    return from_bits(bits_of(x) ^ (bits_of(sign) & SIGN_BIT));
}

// floor(log2 |x|) for a normal number, -1023 below those, and 1024 for an infinity or NaN.
static inline int exponent_of(double x) {
    return (int)(bits_of(x) >> FRACTION_BITS & 0x7ff) - EXPONENT_BIAS;
}

// For an exponent from -1022 to 1023.
static inline double power_of_two(int exponent) {
    return from_bits((uint64_t)(exponent + EXPONENT_BIAS) << FRACTION_BITS);
}

// x * 2^exponent, in two steps so that the exponent may be twice as large.
static inline double scaled(double x, int exponent) {
    int half = exponent >> 1;
    return x * power_of_two(half) * power_of_two(exponent - half);
}

// The magnitude of a finite number, as significand * 2^exponent.
struct binary {
    uint64_t significand;
    int exponent;
};

static inline struct binary unpack(double x) {
    uint64_t fraction = bits_of(x) & (HIDDEN_BIT - 1);
    if (exponent_of(x) == -EXPONENT_BIAS)
        return (struct binary){fraction, LEAST_EXPONENT};
    return (struct binary){fraction | HIDDEN_BIT, exponent_of(x) - FRACTION_BITS};
}

// The same, for a number other than zero, with the leading bit always at HIDDEN_BIT.
static inline struct binary unpack_normalised(double x) {
    struct binary parts = unpack(x);
    int shift = __builtin_clzll(parts.significand) - (63 - FRACTION_BITS);
    return (struct binary){parts.significand << shift, parts.exponent - shift};
}

enum precision { SINGLE, DOUBLE };

// The float or double nearest to significand * 2^exponent, or to a little more if `inexact`, in
// which case the significand must have more bits than the result. Sets errno if out of range.
double __fxa_round_binary(uint64_t significand, int exponent, bool inexact, enum precision);

#endif
