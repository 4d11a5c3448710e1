// `%f` of a secret, rounded exactly: the number is spread over words wide enough for any double.
#include "field.h"
#include <stdint.h>

enum {
    FRACTION_WORDS = 34,
    WORDS = FRACTION_WORDS + 32,
    WHOLE_DIGITS = 315,
    MOST_PRECISION = 64, // the compiler leaves any more to the usual printf
    DIGITS_AT_ONCE = 9,
    NOT_FINITE = 0x7ff,
};

// Least significant word first.
static void spread(uint32_t *words, uint64_t mantissa, int exponent) {
    int lowest_bit = 32 * FRACTION_WORDS + (exponent + !exponent) - 1075;
    mantissa |= (uint64_t)(exponent != 0) << 52;
    for (int i = 0; i < WORDS; i++) {
        int shift = 32 * i - lowest_bit;
        words[i] = shift >= 64 || shift <= -32 ? 0
                   : shift >= 0                ? mantissa >> shift
                                               : mantissa << -shift;
    }
}

// Least significant digit first, as in the next.
static void spell_whole_part(char *digits, uint32_t *words) {
    for (int at = 0; at < WHOLE_DIGITS;) {
        uint64_t rest = 0;
        for (int i = WORDS; i-- > FRACTION_WORDS; rest %= 1000000000) {
            rest = rest << 32 | words[i];
            words[i] = rest / 1000000000;
        }
        for (int i = 0; i < DIGITS_AT_ONCE; i++, rest /= 10)
            digits[at++] = rest % 10;
    }
}

// Leaves in the words what the digits do not hold.
static void spell_fraction(char *digits, uint32_t *words, int precision) {
    while (precision--) {
        uint64_t carry = 0;
        for (int i = 0; i < FRACTION_WORDS; i++, carry >>= 32)
            words[i] = carry += (uint64_t)words[i] * 10;
        digits[precision] = carry;
    }
}

// Rounds to nearest, ties to even. Returns how many digits there are without leading zeros.
static int round_digits(char *digits, int count, const uint32_t *words) {
    uint32_t beyond_half = words[FRACTION_WORDS - 1] << 1;
    for (int i = 0; i < FRACTION_WORDS - 1; i++)
        beyond_half |= words[i];
    int carry = words[FRACTION_WORDS - 1] >> 31 & ((beyond_half != 0) | digits[0]), used = 0;
    for (int i = 0; i < count; i++) {
        int digit = digits[i] + carry;
        carry = digit == 10;
        digits[i] = digit - 10 * carry;
        if (digits[i])
            used = i + 1;
    }
    return used;
}

[[fxa_format_piece]]
int __fxa_print_fixed(FILE *stream, int flags, int width, int precision, int letter,
                      uint64_t bits) {
    int sign = sign_byte(flags, bits >> 63), exponent = bits >> 52 & NOT_FINITE;
    uint64_t mantissa = bits << 12 >> 12;
    if (exponent == NOT_FINITE) {
        int length = open_field(stream, flags & LEFT, width, sign, 0, 3);
        for (int i = 0; i < 3; i++)
            fputc((mantissa ? "nan"[i] : "inf"[i]) + letter - 'f', stream);
        return close_field(stream, flags, width, length);
    }

    precision = precision < 0 ? 6 : precision;
    uint32_t words[WORDS];
    char digits[WHOLE_DIGITS + MOST_PRECISION];
    spread(words, mantissa, exponent);
    spell_whole_part(digits + precision, words);
    spell_fraction(digits, words, precision);
    int count = round_digits(digits, WHOLE_DIGITS + precision, words);
    count = count > precision ? count : precision + 1;

    int has_point = precision || flags & ALTERNATE;
    int length = open_field(stream, flags, width, sign, 0, count + has_point);
    for (int i = WHOLE_DIGITS + precision; i--;) {
        repeat(stream, '0' + digits[i], i < count, 1);
        repeat(stream, '.', i == precision && has_point, 1);
    }
    return close_field(stream, flags, width, length);
}
