// The syntax of floating-point numbers, and their exact conversion.
//
// The digits are gathered in one long integer, with zero limbs below it. As 10^e is 5^e * 2^e, it is
// then enough to multiply or divide that by a power of five, and to round the leading 64 bits. How
// many limbs and steps that takes follows from the public size of the array.
#include "../number/decimal.h"
#include "parse.h"
#include <float.h>
#include <math.h>

enum {
    LIMB_FIVES = 13, // the most that fit in a limb
    LIMB_POWER = 1220703125,
    OVERFLOW_POINT = 310,   // every number with its point this far right is too large
    UNDERFLOW_POINT = -324, // and this far left, rounds to zero
    WHOLE_LIMBS = 34,       // enough for any that is not too large
    MOST_LIMBS = 176,
    GROUP = 7, // digits that fit in a limb, in either radix
    HEX_DIGITS = 16,
    HUGE_EXPONENT = 100000000,
};

// Where the automaton is. Each state is named after what it has just read.
enum state { SPACE, SIGN, WORD, PAYLOAD, ZERO, DIGIT, MARK, EXPONENT, END };

// The value is the limbs, times radix^scale, times 10 or 2 to the power of the exponent.
struct real {
    bool negative, is_hex, is_infinite, is_nan;
    bool inexact; // a digit that was dropped is not zero
    int count;    // of significant digits in the limbs
    int scale, exponent;
};

// Least significant limb first.
static void multiply_add(uint32_t *limbs, size_t count, uint32_t factor, uint64_t carry) {
    for (size_t i = 0; i < count; i++, carry >>= 32)
        limbs[i] = carry += (uint64_t)limbs[i] * factor;
}

// Divides by LIMB_POWER if `wanted`. Returns whether that left a remainder.
static bool divide(uint32_t *limbs, size_t count, bool wanted) {
    uint64_t rest = 0;
    for (size_t i = count; i--;) {
        uint64_t part = rest << 32 | limbs[i];
        uint32_t quotient = part / LIMB_POWER;
        rest = part - (uint64_t)quotient * LIMB_POWER;
        limbs[i] = wanted ? quotient : limbs[i];
    }
    return wanted & (rest != 0);
}

// The letters of a word that are still to come, with the next in the lowest byte.
#define NFINITY 0x7974696e69666eull
#define AN_BRACKET 0x286e61ull

static struct real read_real(struct text *text, uint32_t *limbs, size_t limb_count) {
    bool negative = false, is_hex = false, is_infinite = false, is_nan = false, inexact = false;
    bool any_digit = false, after_point = false, negative_exponent = false;
    int count = 0, scale = 0, exponent = 0;
    uint64_t word = 0;
    uint32_t group = 0, factor = 1;
    size_t spaces = 0, consumed = 0, matched = 0;
    enum state state = SPACE;
    for (size_t i = 0; i < text->size && may_hold(state != END); i++) {
        unsigned c = character_at(text, i), lower = to_lower(c), digit = digit_value(c, NOT_A_DIGIT);
        unsigned radix = is_hex ? 16 : 10;
        bool is_sign = (c == '+') | (c == '-'), is_complete = false;
        if (i < text->start) {
            // The text has not begun.
        } else if ((state == SPACE) & is_space(c)) {
            spaces++;
        } else if ((state == SPACE) & is_sign) {
            negative = c == '-';
            state = SIGN;
        } else if ((state <= SIGN) & ((lower == 'i') | (lower == 'n'))) {
            is_infinite = lower == 'i';
            is_nan = !is_infinite;
            word = is_infinite ? NFINITY : AN_BRACKET;
            state = WORD;
        } else if ((state == WORD) & (word != 0) & (lower == (word & 0xff))) {
            word >>= 8;
            is_complete = (lower == 'f') | (lower == 'y') | (is_nan & (lower == 'n'));
            state = c == '(' ? PAYLOAD : WORD;
        } else if ((state == PAYLOAD) & ((digit < NOT_A_DIGIT) | (c == '_') | (c == ')'))) {
            is_complete = c == ')';
            state = is_complete ? WORD : PAYLOAD;
        } else if ((state == ZERO) & (lower == 'x')) {
            is_hex = true;
            any_digit = false;
            state = DIGIT;
        } else if (((state <= SIGN) | (state == ZERO) | (state == DIGIT)) &
                   ((digit < radix) | ((c == '.') & !after_point))) {
            bool has_room = count < (is_hex ? HEX_DIGITS : MAX_DIGITS - 1);
            if (c == '.') {
                after_point = true;
            } else if (has_room) {
                group = group * radix + digit;
                factor *= radix;
                count += (count | digit) != 0;
                scale -= after_point;
            } else {
                inexact |= digit != 0;
                scale += !after_point;
            }
            is_complete = any_digit |= c != '.';
            state = (state <= SIGN) & (c == '0') ? ZERO : DIGIT;
        } else if (((state == ZERO) | (state == DIGIT)) & any_digit &
                   (lower == (is_hex ? 'p' : 'e'))) {
            state = MARK;
        } else if ((state == MARK) & is_sign) {
            negative_exponent = c == '-';
            state = EXPONENT;
        } else if (((state == MARK) | (state == EXPONENT)) & (digit < 10)) {
            exponent = exponent < HUGE_EXPONENT ? exponent * 10 + (int)digit : exponent;
            is_complete = true;
            state = EXPONENT;
        } else {
            state = END;
        }
        consumed += (i >= text->start) & (state != END);
        matched = is_complete ? consumed : matched;

        if (i % GROUP == GROUP - 1) {
            multiply_add(limbs, smaller(limb_count, i / GROUP + 1), factor, group);
            group = 0;
            factor = 1;
        }
    }
    multiply_add(limbs, limb_count, factor, group);
    text->spaces = spaces;
    text->consumed = consumed;
    text->matched = matched;
    return (struct real){negative, is_hex, is_infinite, is_nan, inexact,
                         count,    scale,  negative_exponent ? -exponent : exponent};
}

// Multiplies by 5^fives, for a power that leaves the number in range. Returns whether that is inexact.
static bool scale_by_fives(uint32_t *limbs, size_t below, size_t used, int most_digits, int fives) {
    // First the odd fives, so that every other step is by one constant.
    int odd = (fives % LIMB_FIVES + LIMB_FIVES) % LIMB_FIVES, steps = (fives - odd) / LIMB_FIVES;
    uint32_t factor = 1;
    for (int i = 0; i < LIMB_FIVES; i++)
        factor *= i < odd ? 5 : 1;
    multiply_add(limbs + below, used, factor, 0);
    for (int i = 0; i < OVERFLOW_POINT / LIMB_FIVES && may_hold(i < steps); i++)
        multiply_add(limbs + below, WHOLE_LIMBS, i < steps ? LIMB_POWER : 1, 0);
    bool inexact = false;
    int most_steps = (most_digits - UNDERFLOW_POINT) / LIMB_FIVES + 1;
    for (int i = 0; i < most_steps && may_hold(i < -steps); i++)
        inexact |= divide(limbs, below + used, i < -steps);
    return inexact;
}

// The nearest value to the limbs times 2^exponent.
static double round_limbs(const uint32_t *limbs, size_t count, int exponent, bool inexact,
                          enum precision precision) {
    // The highest limb that is not zero, the two below it, and whether any lower is not zero.
    uint32_t high = 0, middle = 0, low = 0, lower = 0, so_far = 0;
    int top = 0;
    for (size_t i = 2; i < count; so_far |= limbs[i - 2], i++) {
        if (limbs[i]) {
            high = limbs[i];
            middle = limbs[i - 1];
            low = limbs[i - 2];
            lower = so_far;
            top = i;
        }
    }
    int shift = __builtin_clz(high | 1);
    uint64_t tail = (uint64_t)low << shift;
    uint64_t leading = ((uint64_t)high << 32 | middle) << shift | tail >> 32;
    inexact |= (lower | (uint32_t)tail) != 0;
    return __fxa_round_binary(leading, exponent + 32 * (top - 1) - shift, inexact, precision);
}

double __fxa_parse_real(struct text *text, enum precision precision) {
    // A digit takes under 10/3 bits. A division by five takes away under 7/3, and 64 must be left.
    size_t most_digits = smaller(text->size, MAX_DIGITS);
    size_t digit_limbs = most_digits * 10 / 3 / 32 + 3, above = larger(digit_limbs + 1, WHOLE_LIMBS);
    size_t below = (most_digits - UNDERFLOW_POINT + LIMB_FIVES) * 7 / 3 / 32 + 4;
    uint32_t limbs[MOST_LIMBS];
    for (size_t i = 0; i < below + above; i++)
        limbs[i] = 0;
    struct real real = read_real(text, limbs + below, digit_limbs);

    int tens = real.scale + real.exponent, point = real.count + tens;
    int fives = real.is_hex ? 0 : tens, twos = real.is_hex ? 4 * real.scale + real.exponent : tens;
    if (!real.is_hex & ((point >= OVERFLOW_POINT) | (point <= UNDERFLOW_POINT))) {
        fives = 0;
        twos = point > 0 ? HUGE_EXPONENT : -HUGE_EXPONENT;
    }
    bool inexact = scale_by_fives(limbs, below, digit_limbs + 1, most_digits, fives) | real.inexact;
    double magnitude = round_limbs(limbs, below + above, twos - 32 * below, inexact, precision);
    magnitude = real.is_infinite ? HUGE_VAL : real.is_nan ? NAN : magnitude;
    return !text->matched ? 0 : real.negative ? -magnitude : magnitude;
}
