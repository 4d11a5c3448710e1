// Reading a number from text whose start and end are secret. It serves strtol, strtod, their wide
// forms and scanf. Each reader is an automaton that is shown every character of the array in turn.
#ifndef PARSE_H
#define PARSE_H

#include "../number/scanner.h"
#include "oblivious.h"

struct text {
    const void *array;
    bool is_wide;
    size_t size;       // of the array, in characters; it is public
    size_t start, end; // of the text in it

    // What the reader found, each as a count of characters from the start.
    size_t spaces;   // that come before the number
    size_t consumed; // before one that cannot go on with it
    size_t matched;  // when the number was last complete, or 0
};

// Outside the text it gives a NUL, which is part of no number.
static inline unsigned character_at(const struct text *text, size_t i) {
    unsigned c = text->is_wide ? (unsigned)((const wchar_t *)text->array)[i]
                               : ((const unsigned char *)text->array)[i];
    if (text->end != SIZE_MAX)
        c = i < text->end ? c : 0;
    return c;
}

// NOT_A_DIGIT or more if it is none in any base up to `base`.
static inline unsigned digit_value(unsigned c, int base) {
    unsigned decimal = c - '0', letter = (c | CASE_BIT) - 'a';
    if (!may_hold(base == 0 || base > 10))
        return decimal;
    return decimal < 10 ? decimal : letter < 26 ? letter + 10 : NOT_A_DIGIT;
}

// As __fxa_scan_integer and __fxa_scan_real.
uint64_t __fxa_parse_integer(struct text *text, int base, uint64_t largest);
double __fxa_parse_real(struct text *text, enum precision);

#endif
