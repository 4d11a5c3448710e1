// The syntax of integers.
#include "scanner.h"
#include <errno.h>

static int scan_base(struct scanner *in, int base) {
    if ((base != 0 && base != 16) || !accept(in, '0'))
        return base ? base : 10;
    mark_matched(in);
    if (accept(in, 'x'))
        return 16;
    return base ? base : 8;
}

uint64_t __fxa_scan_integer(struct scanner *in, int base, uint64_t largest) {
    if (base < 0 || base == 1 || base > NOT_A_DIGIT) {
        errno = EINVAL;
        return 0;
    }
    skip_space(in);
    bool negative = scan_minus(in);
    unsigned radix = scan_base(in, base);

    uint64_t magnitude = 0;
    bool too_large = false;
    size_t start = in->consumed;
    for (unsigned digit = peek_digit(in); digit < radix; digit = digit_of(advance_and_peek(in))) {
        if (magnitude > UINT64_MAX / 64)
            too_large |= magnitude > (UINT64_MAX - digit) / radix;
        magnitude = magnitude * radix + digit;
    }
    if (in->consumed != start)
        mark_matched(in);

    return nearest_integer(magnitude, negative, too_large, largest);
}
