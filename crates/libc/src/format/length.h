// The parts of a conversion that printf and scanf share.
#ifndef LENGTH_H
#define LENGTH_H

#include "../locale/ascii.h"
#include <limits.h>
#include <stdint.h>

// size_t and ptrdiff_t are as long as int, and intmax_t as long as long long.
enum length { LENGTH_CHAR, LENGTH_SHORT, LENGTH_INT, LENGTH_LONG, LENGTH_LONG_LONG };

static inline enum length parse_length(const char **format) {
    char letter = *(*format)++;
    if ((letter == 'h' || letter == 'l') && **format == letter) {
        ++*format;
        return letter == 'h' ? LENGTH_CHAR : LENGTH_LONG_LONG;
    }
    switch (letter) {
    case 'h': return LENGTH_SHORT;
    case 'l': return LENGTH_LONG;
    case 'j':
    case 'L':
    case 'q': return LENGTH_LONG_LONG;
    case 't':
    case 'z': return LENGTH_INT;
    default: --*format; return LENGTH_INT;
    }
}

// A width or precision. One that is too large counts as INT_MAX.
static inline int parse_count(const char **format) {
    int64_t count = 0;
    while (is_digit(**format)) {
        count = count * 10 + (*(*format)++ - '0');
        if (count > INT_MAX)
            count = INT_MAX;
    }
    return count;
}

static inline void store_integer(void *to, enum length length, uint64_t value) {
    if (length == LENGTH_CHAR)
        *(char *)to = value;
    else if (length == LENGTH_SHORT)
        *(short *)to = value;
    else if (length == LENGTH_LONG_LONG)
        *(long long *)to = value;
    else
        *(int *)to = value;
}

#endif
