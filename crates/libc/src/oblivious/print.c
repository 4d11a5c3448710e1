// Text and integers whose length is secret.
#include "field.h"
#include "oblivious.h"
#include <stdint.h>
#include <string.h>

[[fxa_format_piece]]
int __fxa_print_text(FILE *stream, const char *text, size_t length) {
    for (size_t i = 0; i < length; i++)
        fputc(text[i], stream);
    return length;
}

[[fxa_format_piece]]
int __fxa_print_character(FILE *stream, int flags, int width, int, int, int character) {
    open_field(stream, flags & LEFT, width, 0, 0, 1);
    fputc(character, stream);
    return close_field(stream, flags, width, 1);
}

[[fxa_format_piece]]
int __fxa_print_string(FILE *stream, int flags, int width, int precision, int, const char *text) {
    size_t length = strnlen(text, precision < 0 ? SIZE_MAX : (size_t)precision);
    open_field(stream, flags & LEFT, width, 0, 0, length);
    for (size_t i = 0, extent = __fxa_extent(text); i < extent && i < length; i++)
        fputc(text[i], stream);
    return close_field(stream, flags, width, length);
}

// The value has been extended from a type of `bits` bits.
[[fxa_format_piece]]
int __fxa_print_integer(FILE *stream, int flags, int width, int precision, int letter,
                        uint64_t value, int bits) {
    unsigned base = letter == 'o' ? 8 : (letter | 0x20) == 'x' ? 16 : 10;
    int first = 0, second = 0;
    if (letter == 'd' || letter == 'i') {
        first = sign_byte(flags, (int64_t)value < 0);
        value = (int64_t)value < 0 ? -value : value;
    } else if (base == 16 && flags & ALTERNATE && value) {
        first = '0';
        second = letter;
    }

    char digits[22];
    int most = (bits + 2) / 3, count = 0;
    for (int i = 0; i < most; i++, value /= base) {
        unsigned digit = value % base;
        digits[i] = digit + (digit < 10 ? '0' : letter - 'x' + 'a' - 10);
        count += value != 0;
    }
    int least = precision < 0 ? 1 : precision;
    int zeros = least > count ? least - count : base == 8 && flags & ALTERNATE;
    if (precision >= 0)
        flags &= ~ZEROS;
    int length = open_field(stream, flags, width, first, second, zeros + count);
    repeat(stream, '0', zeros, least + !least);
    for (int i = most; i--;)
        repeat(stream, digits[i], i < count, 1);
    return close_field(stream, flags, width, length);
}

int OBLIVIOUS(fputs)(const char *string, FILE *stream) {
    __fxa_print_string(stream, 0, 0, NO_PRECISION, 's', string);
    return ferror(stream) ? EOF : 1;
}

int OBLIVIOUS(puts)(const char *string) {
    int length = __fxa_print_string(stdout, 0, 0, NO_PRECISION, 's', string);
    return putchar('\n') == EOF ? EOF : length + 1;
}
