// Text and integers whose length is secret.
#include "field.h"
#include <stdint.h>
#include <string.h>

void __fxa_open_array(struct array *array, char *text, size_t size) {
    *array = (struct array){text, size};
}

void __fxa_close_array(struct array *array) {
    if (array->size)
        array->text[smaller(array->count, array->size - 1)] = '\0';
}

[[fxa_format_piece]]
int __fxa_print_text(OUTPUT, const char *text, size_t length) {
    for (size_t i = 0; i < length; i++)
        put_byte(THIS_OUTPUT, text[i]);
    return length;
}

[[fxa_format_piece]]
int __fxa_print_character(FIELD, int character) {
    open_field(THIS_OUTPUT, flags & LEFT, width, 0, 0, 1);
    put_byte(THIS_OUTPUT, character);
    return close_field(THIS_OUTPUT, flags, width, 1);
}

static int print_bytes(OUTPUT, int flags, int width, const char *text, size_t length) {
    open_field(THIS_OUTPUT, flags & LEFT, width, 0, 0, length);
    const char *base = __fxa_scan_base(text);
    size_t skipped = text - base;
    for (size_t i = 0, most = at_most(skipped + length, __fxa_scan_extent(text)); i < most; i++)
        put_if(THIS_OUTPUT, base[i], i - skipped < length);
    return close_field(THIS_OUTPUT, flags, width, length);
}

[[fxa_format_piece]]
int __fxa_print_string(FIELD, const char *text) {
    size_t limit = precision < 0 ? SIZE_MAX : (size_t)precision, null = sizeof "(null)" - 1;
    if (!text)
        return print_bytes(THIS_OUTPUT, flags, width, "(null)", limit < null ? 0 : null);
    return print_bytes(THIS_OUTPUT, flags, width, text, strnlen(text, limit));
}

[[fxa_format_piece]]
int __fxa_print_integer(FIELD, uint64_t value, int bits) {
    int lower = to_lower(letter), digit_bits = lower == 'b' ? 1 : lower == 'o' ? 3 : 4;
    unsigned base = lower == 'd' || lower == 'i' || lower == 'u' ? 10 : 1 << digit_bits;
    int sign = 0, marker = 0;
    value <<= 64 - bits;
    if (letter == 'd' || letter == 'i') {
        sign = sign_byte(flags, (int64_t)value < 0);
        value = (int64_t)value < 0 ? -value : value;
    } else if (letter == 'p') {
        marker = 'x';
    } else if ((lower == 'x' || lower == 'b') && flags & ALTERNATE && value) {
        marker = letter;
    }
    value >>= 64 - bits;

    // Least significant first. A decimal digit holds more than 3.3 bits.
    char digits[64];
    int most = base == 10 ? bits * 10 / 33 + 1 : (bits + digit_bits - 1) / digit_bits, count = 0;
    most = at_most(most, sizeof digits);
    for (int i = 0; i < most; i++, value /= base) {
        digits[i] = digit_byte(value % base, letter);
        count += value != 0;
    }
    int least = precision < 0 ? 1 : precision;
    int zeros = least > count ? least - count : base == 8 && flags & ALTERNATE;
    if (precision >= 0)
        flags &= ~ZEROS;
    int length = open_field(THIS_OUTPUT, flags, width, sign, marker, zeros + count);
    repeat(THIS_OUTPUT, '0', zeros, larger(limit_of(least), 1));
    for (int i = most; i--;)
        put_if(THIS_OUTPUT, digits[i], i < count);
    return close_field(THIS_OUTPUT, flags, width, length);
}

[[fxa_format_piece]]
int __fxa_print_pointer(FIELD, const void *pointer) {
    if (!pointer)
        return print_bytes(THIS_OUTPUT, flags, width, "(nil)", sizeof "(nil)" - 1);
    return __fxa_print_integer(THIS_OUTPUT, flags, width, precision, letter, (uintptr_t)pointer, 32);
}

[[fxa_format_piece]]
int __fxa_print_count(FIELD, void *target, enum length length, int count) {
    store_integer(target, length, count);
    return 0;
}

int OBLIVIOUS(fputs)(const char *string, FILE *stream) {
    print_bytes(stream, false, 0, 0, string, strlen(string));
    return ferror(stream) ? EOF : 1;
}

int OBLIVIOUS(puts)(const char *string) {
    int length = print_bytes(stdout, false, 0, 0, string, strlen(string));
    return putchar('\n') == EOF ? EOF : length + 1;
}

size_t OBLIVIOUS(fwrite)(const void *from, size_t size, size_t count, FILE *stream) {
    size_t done = 0, total = size * count;
    for (size_t i = 0, most = at_most(total, __fxa_object_extent(from)); i < most; i++)
        if (i < total)
            done += fputc(((const char *)from)[i], stream) != EOF;
    return size ? done / size : 0;
}
