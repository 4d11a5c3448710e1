// A field of printf whose length is secret. Each byte that it could have is written or not under a
// secret condition, which costs a word of padding and shows nothing.
//
// The compiler splits a literal format into calls of the `__fxa_print_` functions, so that what one
// conversion does with a secret has no bearing on another. Each returns how many bytes it wrote.
#ifndef FIELD_H
#define FIELD_H

#include "../format/print.h"
#include <stdio.h>

// Writes `byte` `count` times, if that is above zero. `most` is public, and no less.
static inline void repeat(FILE *stream, int byte, int count, int most) {
    for (int i = 0; i < most; i++)
        if (i < count)
            fputc(byte, stream);
}

static inline int sign_byte(int flags, int negative) {
    return negative ? '-' : flags & PLUS ? '+' : flags & SPACE ? ' ' : 0;
}

// Writes what goes before a body of that length: padding, and a prefix of up to two bytes that
// are not zero. Returns the length of both prefix and body.
static inline int open_field(FILE *stream, int flags, int width, int first, int second, int length) {
    length += !!first + !!second;
    if (!(flags & (LEFT | ZEROS)))
        repeat(stream, ' ', width - length, width);
    repeat(stream, first, !!first, 1);
    repeat(stream, second, !!second, 1);
    if ((flags & (LEFT | ZEROS)) == ZEROS)
        repeat(stream, '0', width - length, width);
    return length;
}

// Writes what goes after, and returns the length of the whole field. A negative width, from `*`,
// pads on the right.
static inline int close_field(FILE *stream, int flags, int width, int length) {
    if (width < 0 || flags & LEFT) {
        width = width < 0 ? -width : width;
        repeat(stream, ' ', width - length, width);
    }
    return width > length ? width : length;
}

#endif
