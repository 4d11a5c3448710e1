// The syntax of floating-point numbers.
#include "decimal.h"
#include "scanner.h"
#include <math.h>

// An exponent this large is out of range in any format, and adding to it cannot overflow.
enum { HUGE_EXPONENT = 1000000 };

static bool accept_word(struct scanner *in, const char *word) {
    for (; *word; word++)
        if (!accept(in, *word))
            return false;
    mark_matched(in);
    return true;
}

static double scan_infinity(struct scanner *in) {
    if (accept_word(in, "inf"))
        accept_word(in, "inity");
    return HUGE_VAL;
}

static double scan_nan(struct scanner *in) {
    if (accept_word(in, "nan") && accept(in, '(')) {
        while (peek_digit(in) != NOT_A_DIGIT || peek(in) == '_')
            advance(in);
        accept_word(in, ")");
    }
    return NAN;
}

// Reads digits with an optional point. Of those that do not fit it keeps only whether any is not
// zero, as a last digit 1. Returns whether there were any digits, here or before.
static bool scan_significand(struct scanner *in, unsigned radix, int room, bool any,
                             struct decimal *number) {
    bool after_point = false;
    int count = 0, point = 0;
    for (int c = peek(in);; c = advance_and_peek(in)) {
        unsigned digit = digit_of(c);
        if (digit >= radix) {
            if (c != '.' || after_point)
                break;
            after_point = true;
        } else if (digit || count) {
            point += !after_point;
            if (count < room - 1)
                number->digits[count++] = '0' + digit;
            else if (digit && count < room)
                number->digits[count++] = '1';
        } else {
            point -= after_point;
            any = true;
        }
    }
    number->count = count;
    number->point = point;
    if (any || count)
        mark_matched(in);
    return any || count;
}

// Returns `initial` plus the exponent that follows the letter, if one does.
static int scan_exponent(struct scanner *in, char letter, int64_t initial) {
    int64_t written = 0;
    bool negative = false;
    if (accept(in, letter)) {
        negative = scan_minus(in);
        for (unsigned digit; (digit = peek_digit(in)) < 10; mark_matched(in)) {
            if (written < INT64_MAX / 100)
                written = written * 10 + digit;
            advance(in);
        }
    }
    int64_t sum = negative ? initial - written : initial + written;
    return sum > HUGE_EXPONENT ? HUGE_EXPONENT : sum < -HUGE_EXPONENT ? -HUGE_EXPONENT : sum;
}

static double scan_hexadecimal(struct scanner *in, enum precision precision) {
    struct decimal number;
    if (!scan_significand(in, 16, 64 / 4, false, &number))
        return 0;
    uint64_t significand = 0;
    for (int i = 0; i < number.count; i++)
        significand = significand << 4 | (number.digits[i] - '0');
    int exponent = scan_exponent(in, 'p', 4 * ((int64_t)number.point - number.count));
    return __fxa_round_binary(significand, exponent, false, precision);
}

static double scan_magnitude(struct scanner *in, enum precision precision) {
    int first = to_lower(peek(in));
    if (first == 'i')
        return scan_infinity(in);
    if (first == 'n')
        return scan_nan(in);
    bool leading_zero = first == '0' && accept_word(in, "0");
    if (leading_zero && accept(in, 'x'))
        return scan_hexadecimal(in, precision);
    struct decimal number;
    if (!scan_significand(in, 10, MAX_DIGITS, leading_zero, &number))
        return 0;
    number.point = scan_exponent(in, 'e', number.point);
    return __fxa_from_decimal(&number, precision);
}

double __fxa_scan_real(struct scanner *in, enum precision precision) {
    skip_space(in);
    bool negative = scan_minus(in);
    size_t start = in->consumed;
    double magnitude = scan_magnitude(in, precision);
    if (in->matched <= start)
        return 0;
    return negative ? -magnitude : magnitude;
}
