// The floating-point conversions of printf.
#include "../number/decimal.h"
#include "print.h"
#include <math.h>
#include <string.h>

enum { DEFAULT_PRECISION = 6, FRACTION_HEX_DIGITS = FRACTION_BITS / 4 };

// How digits are set out: `whole` of them from index `first`, a point, `places` more, an exponent.
// Indices outside the digits give zeros.
struct layout {
    const char *prefix;
    const char *digits;
    int count, first, whole, places;
    char exponent[sizeof "p+1023"];
    size_t exponent_length;
};

static void set_exponent(struct layout *layout, char letter, int exponent, int least_digits) {
    char *end = layout->exponent + sizeof layout->exponent;
    char *start = __fxa_spell_digits(end, exponent < 0 ? -exponent : exponent, 10, false);
    while (end - start < least_digits)
        *--start = '0';
    *--start = exponent < 0 ? '-' : '+';
    *--start = letter;
    layout->exponent_length = end - start;
}

static int smaller(int x, int y) { return x < y ? x : y; }
static int larger(int x, int y) { return x > y ? x : y; }

static void put_digits(struct sink *sink, const struct layout *layout, int from, int count) {
    int zeros = smaller(larger(-from, 0), count);
    from += zeros;
    int present = larger(smaller(layout->count - from, count - zeros), 0);
    put_repeated(sink, '0', zeros);
    put(sink, layout->digits + from, present);
    put_repeated(sink, '0', count - zeros - present);
}

static void put_number(struct sink *sink, const struct conversion *conversion,
                       const struct layout *layout) {
    bool point = layout->places || conversion->flags & ALTERNATE;
    size_t length = layout->exponent_length + layout->whole + point + layout->places;
    size_t padding = __fxa_open_field(sink, conversion, layout->prefix, length);
    put_digits(sink, layout, layout->first, layout->whole);
    put(sink, ".", point);
    put_digits(sink, layout, layout->first + layout->whole, layout->places);
    put(sink, layout->exponent + sizeof layout->exponent - layout->exponent_length,
        layout->exponent_length);
    put_repeated(sink, ' ', padding);
}

static void lay_out_decimal(struct layout *layout, struct decimal *number,
                            const struct conversion *conversion, double value) {
    // Any greater precision overflows the count of characters just as this one does.
    int places = smaller(conversion->precision, INT_MAX - 8);
    if (places == NO_PRECISION)
        places = DEFAULT_PRECISION;
    int style = to_lower(conversion->letter);
    int digits = style == 'e' ? places + 1 : style == 'g' ? larger(places, 1) : places;
    __fxa_to_decimal(number, value, digits, style == 'f' ? DECIMAL_PLACES : SIGNIFICANT_DIGITS);

    int exponent = number->point - 1;
    bool fixed = style == 'f' || (style == 'g' && exponent >= -4 && exponent < digits);
    int before_point = fixed ? number->point : 1;
    if (style == 'g')
        places = larger((conversion->flags & ALTERNATE ? digits : number->count) - before_point, 0);

    layout->digits = number->digits;
    layout->count = number->count;
    layout->whole = larger(before_point, 1);
    layout->first = before_point - layout->whole;
    layout->places = places;
    if (!fixed)
        set_exponent(layout, is_upper(conversion->letter) ? 'E' : 'e', exponent, 2);
}

static void lay_out_hexadecimal(struct layout *layout, char *buffer,
                                const struct conversion *conversion, double value) {
    bool upper_case = is_upper(conversion->letter);
    struct binary parts = unpack(value);
    uint64_t bits = parts.significand;
    int places = conversion->precision;
    if (places == NO_PRECISION) {
        places = FRACTION_HEX_DIGITS - __builtin_ctzll(bits | HIDDEN_BIT) / 4;
    } else if (places < FRACTION_HEX_DIGITS) {
        uint64_t unit = HIDDEN_BIT >> 4 * places;
        bits += unit / 2 - !(bits & unit); // so a tie carries only into an odd digit
    }
    // A 1 in front keeps the leading zeros of a subnormal number.
    layout->count = 1 + FRACTION_HEX_DIGITS;
    layout->digits =
        __fxa_spell_digits(buffer + layout->count + 1, bits | HIDDEN_BIT << 4, 16, upper_case) + 1;
    layout->whole = 1;
    layout->places = places;
    set_exponent(layout, upper_case ? 'P' : 'p', value == 0 ? 0 : parts.exponent + FRACTION_BITS,
                 1);
}

[[fxa_conversion("aAeEfFgG")]]
void __fxa_print_real(struct sink *sink, struct conversion *conversion, double value) {
    bool upper_case = is_upper(conversion->letter);
    const char *sign = sign_for(conversion, is_negative(value));
    struct layout layout = {.prefix = sign};
    struct decimal number;
    char hexadecimal_prefix[] = {*sign, '0', upper_case ? 'X' : 'x', '\0'};
    if (!isfinite(value)) {
        layout.digits = isnan(value) ? (upper_case ? "NAN" : "nan") : (upper_case ? "INF" : "inf");
        layout.count = layout.whole = strlen("inf");
        conversion->flags &= ~(ZEROS | ALTERNATE);
    } else if (to_lower(conversion->letter) == 'a') {
        layout.prefix = hexadecimal_prefix + !*sign;
        lay_out_hexadecimal(&layout, number.digits, conversion, value);
    } else {
        lay_out_decimal(&layout, &number, conversion, value);
    }
    put_number(sink, conversion, &layout);
}
