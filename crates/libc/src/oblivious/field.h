// A field of printf whose length is secret. Each byte that it could have is written or not under a
// secret condition, which costs a word of padding and shows nothing.
//
// The compiler splits a literal format into calls of the `__fxa_print_` functions, so that what one
// conversion does with a secret has no bearing on another. Each returns how many bytes it wrote.
#ifndef FIELD_H
#define FIELD_H

#include "../format/print.h"
#include "oblivious.h"
#include <stdio.h>

// What sprintf writes to. The compiler knows its size.
struct array {
    char *text;
    size_t size, count;
};

// Where bytes go: to a FILE, or to a `struct array`.
#define OUTPUT void *to, int is_array
#define THIS_OUTPUT to, is_array

// A negative width, from `*`, pads on the right. A negative precision is none.
#define FIELD OUTPUT, int flags, int width, int precision, int letter

void __fxa_open_array(struct array *array, char *text, size_t size);
void __fxa_close_array(struct array *array);
int __fxa_print_text(OUTPUT, const char *text, size_t length);
int __fxa_print_character(FIELD, int character);
int __fxa_print_string(FIELD, const char *text);
int __fxa_print_pointer(FIELD, const void *pointer);
int __fxa_print_count(FIELD, void *target, enum length, int count);
// Only the low `bits` bits of the value count.
int __fxa_print_integer(FIELD, uint64_t value, int bits);
int __fxa_print_double(FIELD, uint64_t bits);

// The most that a secret width or precision may be, unless its range says otherwise.
enum { SECRET_WIDTH = 128 };

// A public number that is no less than a width or a precision.
static inline int limit_of(int count) {
    size_t size = count < 0 ? 0 : count;
    if (!__fxa_is_secret(size))
        return size;
    size_t most = at_most(size, adjustable(SECRET_WIDTH));
    overrun_if(size > most);
    return most;
}

static inline void put_byte(OUTPUT, int byte) {
    if (!is_array) {
        fputc(byte, to);
        return;
    }
    struct array *array = to;
    size_t at = array->count++;
    if (at + 1 < array->size)
        array->text[at] = byte;
}

static inline void put_if(OUTPUT, int byte, bool wanted) {
    if (wanted)
        put_byte(THIS_OUTPUT, byte);
}

// Writes `byte` `count` times, if that is above zero. `most` is public, and no less.
static inline void repeat(OUTPUT, int byte, int count, int most) {
    for (int i = 0; i < most; i++)
        put_if(THIS_OUTPUT, byte, i < count);
}

static inline int sign_byte(int flags, int negative) {
    return negative ? '-' : flags & PLUS ? '+' : flags & SPACE ? ' ' : 0;
}

// For a digit above 9, `letter` gives the case.
static inline int digit_byte(unsigned digit, int letter) {
    return digit + (digit < 10 ? '0' : ('A' | (letter & CASE_BIT)) - 10);
}

// Writes what goes before a body of that length: padding, a sign, and a 0 followed by the marker of
// a base. A sign or marker of 0 is none. Returns the length of all but the padding.
static inline int open_field(OUTPUT, int flags, int width, int sign, int marker, int length) {
    length += !!sign + 2 * !!marker;
    if (!(flags & (LEFT | ZEROS)))
        repeat(THIS_OUTPUT, ' ', width - length, limit_of(width));
    put_if(THIS_OUTPUT, sign, sign);
    put_if(THIS_OUTPUT, '0', marker);
    put_if(THIS_OUTPUT, marker, marker);
    if ((flags & (LEFT | ZEROS)) == ZEROS)
        repeat(THIS_OUTPUT, '0', width - length, limit_of(width));
    return length;
}

// Writes what goes after, and returns the length of the whole field.
static inline int close_field(OUTPUT, int flags, int width, int length) {
    if (width < 0 || flags & LEFT) {
        width = width < 0 ? -width : width;
        repeat(THIS_OUTPUT, ' ', width - length, limit_of(width));
    }
    return width > length ? width : length;
}

#endif
