// The floating-point conversions of a secret, rounded exactly.
//
// The number is spread over words wide enough for any double, and from there spelled as a row of
// digits, most significant first, with the units at a fixed place. For %e and %g the row is then
// shifted, so that the first significant digit is at a fixed place instead. What is printed is a part
// of the row, with a point after one of its digits.
#include "../number/binary.h"
#include "field.h"

enum {
    FRACTION_WORDS = 34,
    WORDS = FRACTION_WORDS + 32,
    GROUP = 9, // digits at once
    GROUP_POWER = 1000000000,
    LEAD = 5, // zeros before the first significant digit, for 0.0001 and for a carry
    UNITS = LEAD + 35 * GROUP - 1,
    LAST_START = 324,       // the furthest place after the point where digits may start
    MOST_SIGNIFICANT = 770, // and the most that there may then be
    ROW = UNITS + LAST_START + MOST_SIGNIFICANT + 2 * GROUP + SHIFT_SLACK,
    HEX_DIGITS = FRACTION_BITS / 4,
    DEFAULT_PRECISION = 6,
    NOT_FINITE = 0x7ff,
};

// Which digits of the row to print, and the public range that they lie in. Past its `size`, the row
// is all zeros.
struct layout {
    int from, units, end;
    int size, limit;
    int exponent, exponent_digits; // the least to print, or 0 to print no exponent
};

// Least significant word first.
static void spread(uint32_t *words, struct binary parts) {
    int lowest_bit = 32 * FRACTION_WORDS + parts.exponent;
    for (int i = 0; i < WORDS; i++) {
        int shift = 32 * i - lowest_bit;
        words[i] = shift >= 64 || shift <= -32 ? 0
                   : shift >= 0                ? parts.significand >> shift
                                               : parts.significand << -shift;
    }
}

static void spell_group(char *digits, uint32_t group) {
    for (int i = GROUP; i--; group /= 10)
        digits[i] = group % 10;
}

// Fills the row up to `size`, or a little further. Returns whether any digit beyond is not zero.
static bool spell(char *row, int size, struct binary parts) {
    uint32_t words[WORDS];
    spread(words, parts);
    for (int i = 0; i < LEAD; i++)
        row[i] = 0;
    // Each division takes away more than 29 bits, so fewer words take part in the next.
    for (int at = UNITS + 1 - GROUP, gone = 0; at >= LEAD; at -= GROUP, gone += 29) {
        uint64_t rest = 0;
        for (int i = WORDS - gone / 32; i-- > FRACTION_WORDS; rest %= GROUP_POWER) {
            rest = rest << 32 | words[i];
            words[i] = rest / GROUP_POWER;
        }
        spell_group(row + at, rest);
    }
    int at = UNITS + 1;
    for (; at < size; at += GROUP) {
        uint64_t carry = 0;
        for (int i = 0; i < FRACTION_WORDS; i++, carry >>= 32)
            words[i] = carry += (uint64_t)words[i] * GROUP_POWER;
        spell_group(row + at, carry);
    }
    uint32_t beyond = 0;
    for (int i = 0; i < FRACTION_WORDS; i++)
        beyond |= words[i];
    while (at-- > size)
        beyond |= row[at];
    return beyond;
}

// The first and the last digit that is not zero, or `otherwise`.
static int first_digit(const char *row, int size, int otherwise) {
    for (int i = size; i--;)
        otherwise = row[i] ? i : otherwise;
    return otherwise;
}

static int last_digit(const char *row, int size, int otherwise) {
    for (int i = 0; i < size; i++)
        otherwise = row[i] ? i : otherwise;
    return otherwise;
}

// Keeps the digits before `end`, rounded to nearest with ties to even.
static void round_row(char *row, int size, int end, bool beyond) {
    int carry = 0;
    for (int i = size; i-- > 1;) {
        int digit = row[i] + carry;
        if (i < end) {
            carry = digit == 10;
            row[i] = digit - 10 * carry;
        } else {
            carry = (i == end) & (digit + (beyond | (row[i - 1] & 1)) > 5);
            beyond |= digit != 0;
            row[i] = 0;
        }
    }
}

static struct layout lay_out_fixed(char *row, struct binary parts, int places) {
    int most = limit_of(places), end = UNITS + 1 + places;
    int size = UNITS + 2 + smaller(most, -LEAST_EXPONENT);
    round_row(row, size, end, spell(row, size, parts));
    return (struct layout){first_digit(row, UNITS, UNITS), UNITS, end, size, UNITS + 1 + most};
}

static struct layout lay_out_significant(char *row, struct binary parts, int flags, int precision,
                                         bool is_general) {
    int count = is_general ? precision + !precision : precision + 1, most = limit_of(precision) + 1;
    int size = LEAD + smaller(most, MOST_SIGNIFICANT) + 1, spelled = UNITS + LAST_START - LEAD + size;
    bool beyond = spell(row, spelled, parts);
    int distance = first_digit(row, spelled, UNITS) - LEAD;
    beyond |= last_digit(row, spelled, 0) >= distance + size;
    __fxa_shift_down(row, spelled, distance, size);
    round_row(row, size, LEAD + count, beyond);

    // Rounding 9.99 up moves the first digit.
    int first = LEAD - row[LEAD - 1], exponent = UNITS - distance - first;
    bool is_fixed = is_general && exponent >= -4 && exponent < count;
    int units = is_fixed ? first + exponent : first, end = first + count;
    if (is_general && !(flags & ALTERNATE))
        end = larger(last_digit(row, size, 0), units) + 1;
    return (struct layout){smaller(first, units), units, end, size, LEAD + most, exponent, 2 * !is_fixed};
}

static struct layout lay_out_hexadecimal(char *row, struct binary parts, int places) {
    uint64_t bits = parts.significand;
    int most = larger(limit_of(places), HEX_DIGITS);
    if (places < 0) {
        places = HEX_DIGITS - __builtin_ctzll(bits | HIDDEN_BIT) / 4;
    } else if (places < HEX_DIGITS) {
        uint64_t unit = HIDDEN_BIT >> 4 * places;
        bits += unit / 2 - !(bits & unit); // so a tie carries only into an odd digit
    }
    for (int i = HEX_DIGITS + 1; i--; bits >>= 4)
        row[i] = bits & 15;
    int exponent = parts.significand ? parts.exponent + FRACTION_BITS : 0;
    return (struct layout){0, 0, places + 1, HEX_DIGITS + 1, most + 1, exponent, 1};
}

static int print_number(OUTPUT, int flags, int width, int letter, int sign, const char *row,
                        const struct layout *layout) {
    bool is_hex = to_lower(letter) == 'a', has_exponent = layout->exponent_digits;
    bool has_point = (layout->end > layout->units + 1) | ((flags & ALTERNATE) != 0);
    unsigned power = layout->exponent < 0 ? -layout->exponent : layout->exponent;
    int power_digits = larger(1 + (power > 9) + (power > 99) + (power > 999), layout->exponent_digits);
    int length = layout->end - layout->from + has_point + (has_exponent ? 2 + power_digits : 0);
    int case_bit = letter & CASE_BIT;

    length = open_field(THIS_OUTPUT, flags, width, sign, is_hex ? 'X' | case_bit : 0, length);
    for (int i = 0; i < layout->limit; i++) {
        int digit = i < layout->size ? row[i] : 0;
        put_if(THIS_OUTPUT, digit_byte(digit, letter), (i >= layout->from) & (i < layout->end));
        if (i == layout->units)
            put_if(THIS_OUTPUT, '.', has_point);
    }
    if (has_exponent) {
        put_byte(THIS_OUTPUT, (is_hex ? 'P' : 'E') | case_bit);
        put_byte(THIS_OUTPUT, layout->exponent < 0 ? '-' : '+');
        for (int i = 4, weight = 1000; i; i--, weight /= 10)
            put_if(THIS_OUTPUT, '0' + power / weight % 10, i <= power_digits);
    }
    return close_field(THIS_OUTPUT, flags, width, length);
}

// It is apart from its caller so that its locals are set under no secret condition of its own.
static int print_finite(FIELD, int sign, struct binary parts) {
    char row[ROW];
    int style = to_lower(letter), places = precision < 0 ? DEFAULT_PRECISION : precision;
    struct layout layout = style == 'a'   ? lay_out_hexadecimal(row, parts, precision)
                           : style == 'f' ? lay_out_fixed(row, parts, places)
                                          : lay_out_significant(row, parts, flags, places, style == 'g');
    return print_number(THIS_OUTPUT, flags, width, letter, sign, row, &layout);
}

[[fxa_format_piece]]
int __fxa_print_double(FIELD, uint64_t bits) {
    int sign = sign_byte(flags, bits >> 63);
    if ((bits >> FRACTION_BITS & NOT_FINITE) == NOT_FINITE) {
        int length = open_field(THIS_OUTPUT, flags & LEFT, width, sign, 0, 3);
        for (int i = 0; i < 3; i++)
            put_byte(THIS_OUTPUT, (bits << 12 ? "NAN"[i] : "INF"[i]) | (letter & CASE_BIT));
        return close_field(THIS_OUTPUT, flags, width, length);
    }
    return print_finite(THIS_OUTPUT, flags, width, precision, letter, sign, unpack(from_bits(bits)));
}
