// From binary to decimal: divide the whole part by 10^9, and multiply the fraction by it.
#include "bignum.h"
#include "decimal.h"

enum { MAX_WHOLE_LIMBS = 35, MAX_PLACES = -LEAST_EXPONENT };

// The most bits that a fraction can have, and still be multiplied by ten in two words.
enum { SHORT_FRACTION_BITS = 60 };

static int count_digits(uint64_t value) {
    int count = 0;
    for (uint64_t power = 1; power <= value; power *= 10)
        count++;
    return count;
}

static void spell(char *digits, int count, uint64_t value) {
    for (uint64_t tens; count; value = tens)
        digits[--count] = '0' + value - 10 * (tens = value / 10);
}

// Appends nine digits. A zero that would come first moves the point instead.
static void append_group(struct decimal *number, uint32_t group) {
    int count = number->count ? LIMB_DIGITS : count_digits(group);
    number->point -= LIMB_DIGITS - count;
    spell(number->digits + number->count, count, group);
    number->count += count;
}

static void append_whole_part(struct decimal *number, struct bignum *whole) {
    uint32_t groups[MAX_WHOLE_LIMBS];
    int count = 0;
    while (whole->count)
        groups[count++] = __fxa_bignum_divide(whole, LIMB_POWER_OF_TEN);
    number->point = count * LIMB_DIGITS;
    while (count)
        append_group(number, groups[--count]);
}

// The next nine digits of a fraction whose binary point lies above that many limbs.
static uint32_t next_group(struct bignum *fraction, int limbs) {
    __fxa_bignum_multiply_add(fraction, LIMB_POWER_OF_TEN, 0);
    if (fraction->count <= limbs)
        return 0;
    fraction->count = limbs;
    bignum_trim(fraction);
    return fraction->limbs[limbs];
}

static void drop_trailing(struct decimal *number, char digit) {
    while (number->count && number->digits[number->count - 1] == digit)
        number->count--;
}

// `more` says that digits other than zero would follow those in the number.
static void round_to(struct decimal *number, int kept, bool more) {
    drop_trailing(number, '0');
    if (kept >= number->count)
        return;
    if (kept < 0) {
        number->count = 0;
        return;
    }
    more |= number->count > kept + 1;
    bool odd = kept > 0 && number->digits[kept - 1] % 2;
    bool up = number->digits[kept] + (more | odd) > '5';
    number->count = kept;
    drop_trailing(number, up ? '9' : '0');
    if (up && number->count) {
        number->digits[number->count - 1]++;
    } else if (up) {
        number->digits[number->count++] = '1';
        number->point++;
    }
}

// Most numbers that are printed need no bignum, and only a few digits of their fraction.
static void convert_short(struct decimal *result, uint64_t significand, int fraction_bits,
                          int digits, enum counting counting) {
    uint64_t mask = (1ull << fraction_bits) - 1, fraction = significand & mask;
    int count = count_digits(significand >> fraction_bits), point = count;
    spell(result->digits, count, significand >> fraction_bits);
    int kept = digits + (counting == DECIMAL_PLACES ? point : 0);
    for (; fraction && count <= kept; fraction &= mask) {
        fraction *= 10;
        int digit = fraction >> fraction_bits;
        if (count || digit) {
            result->digits[count++] = '0' + digit;
        } else {
            point--;
            kept -= counting == DECIMAL_PLACES;
        }
    }
    result->count = count;
    result->point = point;
    round_to(result, kept, fraction);
}

static void convert_long(struct decimal *result, struct binary parts, int digits,
                         enum counting counting) {
    int fraction_bits = parts.exponent < 0 ? -parts.exponent : 0;
    uint64_t whole = fraction_bits < 64 ? parts.significand >> fraction_bits : 0;
    struct bignum rest;
    bignum_set(&rest, whole);
    __fxa_bignum_shift_left(&rest, parts.exponent + fraction_bits);
    result->count = 0;
    append_whole_part(result, &rest);

    int limbs = (fraction_bits + 31) / 32;
    bignum_set(&rest, parts.significand - (whole << fraction_bits % 64));
    __fxa_bignum_shift_left(&rest, 32 * limbs - fraction_bits);
    for (;;) {
        int kept = digits + (counting == DECIMAL_PLACES ? result->point : 0);
        if (!rest.count || result->count > kept) {
            round_to(result, kept, rest.count);
            break;
        }
        append_group(result, next_group(&rest, limbs));
    }
}

void __fxa_to_decimal(struct decimal *result, double x, int digits, enum counting counting) {
    struct binary parts = unpack(x);
    if (digits > MAX_PLACES)
        digits = MAX_PLACES;
    if (parts.exponent <= 0 && parts.exponent >= -SHORT_FRACTION_BITS)
        convert_short(result, parts.significand, -parts.exponent, digits, counting);
    else
        convert_long(result, parts, digits, counting);
    if (!result->count)
        result->point = 1;
}
