// Rounding an exact binary number to a float or a double.
#include "binary.h"
#include <errno.h>
#include <float.h>
#include <math.h>

static double overflow(void) {
    errno = ERANGE;
    return HUGE_VAL;
}

double __fxa_round_binary(uint64_t significand, int exponent, bool inexact,
                          enum precision precision) {
    if (!significand)
        return 0;
    bool single = precision == SINGLE;
    int digits = single ? FLT_MANT_DIG : DBL_MANT_DIG;
    int least_exponent = (single ? FLT_MIN_EXP : DBL_MIN_EXP) - digits;

    int unused_bits = __builtin_clzll(significand);
    significand <<= unused_bits;
    exponent -= unused_bits;
    if (exponent + 64 > DBL_MAX_EXP)
        return overflow();

    int dropped = 64 - digits;
    if (exponent + dropped < least_exponent)
        dropped = least_exponent - exponent;
    if (dropped > 64) {
        errno = ERANGE;
        return 0;
    }
    const uint64_t half = SIGN_BIT;
    uint64_t kept = significand >> 1 >> (dropped - 1);
    uint64_t rest = significand << (64 - dropped) | inexact;
    kept += rest > half || (rest == half && kept % 2);

    double result = scaled((int64_t)kept, exponent + dropped);
    if (result > (single ? FLT_MAX : DBL_MAX))
        return overflow();
    if (rest && result < (single ? FLT_MIN : DBL_MIN))
        errno = ERANGE;
    return result;
}
