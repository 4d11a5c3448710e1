// From decimal to binary. As 10^e is 5^e * 2^e, it is enough to multiply or divide the digits by
// a power of five exactly, and to round the leading 64 bits.
#include "bignum.h"
#include "decimal.h"
#include <float.h>

enum {
    LIMB_FIVES = 13,       // the most that fit in a limb
    OVERFLOW_POINT = 310,  // every number with its point this far right is too large
    UNDERFLOW_POINT = -324 // and this far left, rounds to zero
};

static uint32_t power_of_five(int exponent) {
    uint32_t power = 1;
    for (int i = 0; i < exponent && i < LIMB_FIVES; i++)
        power *= 5;
    return power;
}

// If the digits and the power of ten are both exact doubles, one operation rounds correctly. For
// floats they must be exact floats, and then rounding a second time does no harm.
static bool convert_short(const struct decimal *number, enum precision precision, double *result) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    bool single = precision == SINGLE;
    int exponent = number->point - number->count, reach = single ? 10 : 22;
    if (number->count > (single ? 7 : 15) || exponent > reach || exponent < -reach)
        return false;
    int64_t whole = 0;
    for (const char *digit = number->digits; digit < number->digits + number->count; digit++)
        whole = whole * 10 + (*digit - '0');
    double digits = whole;
    *result = exponent < 0 ? digits / powers[-exponent] : digits * powers[exponent];
    if (single)
        *result = (float)*result;
    return true;
}

static void load_digits(struct bignum *n, const struct decimal *number) {
    n->count = 0;
    for (int i = 0; i < number->count;) {
        uint32_t group = 0, scale = 1;
        for (; i < number->count && scale < LIMB_POWER_OF_TEN; i++, scale *= 10)
            group = group * 10 + (number->digits[i] - '0');
        __fxa_bignum_multiply_add(n, scale, group);
    }
}

static int bit_length(const struct bignum *n) {
    return 32 * n->count - __builtin_clz(n->limbs[n->count - 1]);
}

double __fxa_from_decimal(const struct decimal *number, enum precision precision) {
    double result;
    if (!number->count)
        return 0;
    if (convert_short(number, precision, &result))
        return result;
    if (number->point >= OVERFLOW_POINT || number->point <= UNDERFLOW_POINT)
        return __fxa_round_binary(1, number->point > 0 ? 2 * DBL_MAX_EXP : 2 * LEAST_EXPONENT,
                                  false, precision);

    struct bignum n;
    load_digits(&n, number);
    int exponent = number->point - number->count;
    for (int fives = exponent; fives > 0; fives -= LIMB_FIVES)
        __fxa_bignum_multiply_add(&n, power_of_five(fives), 0);

    // Leave at least 64 bits after the division. Each five takes away less than 7/3 of a bit.
    int fives = exponent < 0 ? -exponent : 0;
    int shift = 64 + (7 * fives + 2) / 3 - bit_length(&n);
    if (shift > 0) {
        __fxa_bignum_shift_left(&n, shift);
        exponent -= shift;
    }
    bool inexact = false;
    for (; fives > 0; fives -= LIMB_FIVES)
        inexact |= __fxa_bignum_divide(&n, power_of_five(fives)) != 0;

    shift = 32 * n.count - bit_length(&n);
    __fxa_bignum_shift_left(&n, shift);
    int lower_limbs = n.count - 2;
    for (int i = 0; i < lower_limbs; i++)
        inexact |= n.limbs[i] != 0;
    uint64_t leading = (uint64_t)n.limbs[lower_limbs + 1] << 32 | n.limbs[lower_limbs];
    return __fxa_round_binary(leading, exponent - shift + 32 * lower_limbs, inexact, precision);
}
