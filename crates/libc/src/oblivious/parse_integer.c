// The syntax of integers. This is the inner loop of most programs that read text, so it is written
// with flags in place of branches.
#include "parse.h"
#include <errno.h>

uint64_t __fxa_parse_integer(struct text *text, int base, uint64_t largest) {
    text->spaces = text->consumed = text->matched = 0;
    if (base < 0 || base == 1 || base > NOT_A_DIGIT) {
        errno = EINVAL;
        return 0;
    }
    bool has_prefix = base == 0 || base == 16;
    unsigned radix = base ? base : 10;
    // Each of these is 0 or 1. The number is `live` until a character cannot go on with it.
    unsigned live = 1, leading = 1, negative = 0, too_large = 0, after_zero = 0;
    size_t start = text->start, spaces = 0, consumed = 0, matched = 0;
    uint64_t magnitude = 0, most = UINT64_MAX / radix; // that one more digit may follow
    for (size_t i = 0, size = text->size; i < size && may_hold(live); i++) {
        unsigned c = character_at(text, i), digit = digit_value(c, base);
        // What lies before the start counts as white space, and is taken off the counts at the end.
        unsigned is_first = leading;
        leading &= is_space(c) | (i < start);
        unsigned is_sign = is_first & ((c - '+' & ~2u) == 0) & ~leading;
        negative |= is_sign & (c == '-');
        live &= ~leading;
        unsigned is_digit = live & (digit < radix), is_x = 0;
        if (may_hold(has_prefix)) {
            is_x = after_zero & ((c | CASE_BIT) == 'x');
            after_zero = has_prefix & is_digit & !digit & !matched;
            radix = is_x ? 16 : after_zero & !base ? 8 : radix;
            most = is_x ? UINT64_MAX / 16 : after_zero & !base ? UINT64_MAX / 8 : most;
        }
        live = leading | is_sign | is_digit | is_x;

        uint64_t next = magnitude * radix + digit;
        if (largest > UINT32_MAX)
            too_large |= is_digit & ((magnitude > most) | (next < digit));
        magnitude = is_digit ? next : magnitude;
        if (largest <= UINT32_MAX)
            too_large |= magnitude >> 32;
        spaces += leading;
        consumed += live;
        matched = is_digit ? consumed : matched;
    }
    text->spaces = spaces - start;
    text->consumed = consumed - start;
    text->matched = matched ? matched - start : 0;
    return nearest_integer(magnitude, negative, too_large, largest);
}
