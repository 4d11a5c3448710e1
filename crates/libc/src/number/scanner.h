// Reading numbers from any source of characters, with one character of lookahead. It serves
// strtol, strtod, their wide forms and scanf.
#ifndef SCANNER_H
#define SCANNER_H

#include "../locale/ascii.h"
#include "binary.h"
#include <errno.h>
#include <stddef.h>

enum { END_OF_INPUT = -1, NOT_FETCHED = -2, NOT_A_DIGIT = 36 };

struct scanner {
    // Gives the character after those consumed, or END_OF_INPUT. A narrow string needs none.
    int (*fetch)(struct scanner *);
    const void *source;
    int lookahead;
    size_t consumed;
    size_t limit;   // the input seems to end when this many are consumed
    size_t matched; // how many were consumed when the number was last complete
};

static inline struct scanner scanner_of(int (*fetch)(struct scanner *), const void *source) {
    return (struct scanner){fetch, source, NOT_FETCHED, 0, SIZE_MAX, 0};
}

static inline struct scanner scanner_of_string(const char *text) { return scanner_of(NULL, text); }

static inline int fetch_from_wide_string(struct scanner *in) {
    wchar_t c = ((const wchar_t *)in->source)[in->consumed];
    return c > 0 ? c : END_OF_INPUT;
}

static inline int fetch_next(struct scanner *in) {
    if (in->fetch)
        return in->fetch(in);
    int c = ((const unsigned char *)in->source)[in->consumed];
    return c ? c : END_OF_INPUT;
}

static inline int peek(struct scanner *in) {
    if (in->consumed == in->limit)
        return END_OF_INPUT;
    if (in->lookahead == NOT_FETCHED)
        in->lookahead = fetch_next(in);
    return in->lookahead;
}

static inline void advance(struct scanner *in) {
    in->lookahead = NOT_FETCHED;
    in->consumed++;
}

// Both at once, for the loops over digits.
__attribute__((always_inline)) static inline int advance_and_peek(struct scanner *in) {
    if (++in->consumed != in->limit)
        return in->lookahead = fetch_next(in);
    in->lookahead = NOT_FETCHED;
    return END_OF_INPUT;
}

// Consumes the character if it is next. A lower-case letter stands for both cases.
static inline bool accept(struct scanner *in, int c) {
    if (to_lower(peek(in)) != c)
        return false;
    advance(in);
    return true;
}

static inline void mark_matched(struct scanner *in) { in->matched = in->consumed; }

static inline void skip_space(struct scanner *in) {
    for (int c = peek(in); is_space(c);)
        c = advance_and_peek(in);
}

static inline bool scan_minus(struct scanner *in) {
    int c = peek(in);
    if (c == '+' || c == '-')
        advance(in);
    return c == '-';
}

static inline unsigned digit_of(int c) {
    if (is_digit(c))
        return c - '0';
    return is_letter(c) ? to_lower(c) - 'a' + 10 : NOT_A_DIGIT;
}

static inline unsigned peek_digit(struct scanner *in) { return digit_of(peek(in)); }

// An integer type is named by its largest value: that of a signed type has its top bit clear.
// A number outside the type gives the nearest limit, and sets errno.
static inline uint64_t nearest_integer(uint64_t magnitude, bool negative, bool too_large,
                                       uint64_t largest) {
    bool is_signed = largest == INT32_MAX || largest == INT64_MAX;
    uint64_t bound = largest + (is_signed && negative);
    if (too_large || magnitude > bound) {
        errno = ERANGE;
        magnitude = bound;
        negative &= is_signed;
    }
    return negative ? -magnitude : magnitude;
}

uint64_t __fxa_scan_integer(struct scanner *in, int base, uint64_t largest);

double __fxa_scan_real(struct scanner *in, enum precision);

#endif
