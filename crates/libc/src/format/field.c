// Text, padding and digits on their way to a sink.
#include "../wide/utf8.h"
#include "print.h"
#include <errno.h>
#include <string.h>

void __fxa_put(struct sink *sink, const char *bytes, size_t size) {
    if (!size || sink->failed)
        return;
    sink->count += sink->wide ? count_characters(bytes, size) : size;
    sink->failed = !sink->write(sink, bytes, size);
}

void __fxa_put_repeated(struct sink *sink, char byte, size_t count) {
    const char *run = byte == '0' ? "0000000000000000" : "                ";
    for (size_t size = 16; count && !sink->failed; count -= size) {
        if (size > count)
            size = count;
        __fxa_put(sink, run, size);
    }
}

size_t __fxa_open_field(struct sink *sink, const struct conversion *conversion, const char *prefix,
                        size_t length) {
    size_t prefix_length = strlen(prefix), used = prefix_length + length, width = conversion->width;
    size_t padding = width > used ? width - used : 0;
    // INT_MAX also stands for every width that is too large for an int.
    if (width == INT_MAX || (uint64_t)sink->count + used + padding > INT_MAX) {
        errno = EOVERFLOW;
        sink->failed = true;
    }
    int placement = conversion->flags & (LEFT | ZEROS);
    if (!placement)
        __fxa_put_repeated(sink, ' ', padding);
    __fxa_put(sink, prefix, prefix_length);
    if (placement == ZEROS)
        __fxa_put_repeated(sink, '0', padding);
    return placement & LEFT ? padding : 0;
}

char *__fxa_spell_digits(char *end, uint64_t value, unsigned base, bool upper_case) {
    // Arithmetic picks the letters: a branch or a table would show the operator each digit.
    unsigned letter_gap = (upper_case ? 'A' : 'a') - '0' - 10;
    while (value) {
        uint64_t quotient = value / base;
        unsigned digit = (unsigned)value - (unsigned)quotient * base;
        *--end = '0' + digit + (digit > 9) * letter_gap;
        value = quotient;
    }
    return end;
}
