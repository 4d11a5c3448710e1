// Text, padding and digits on their way to a sink.
#include "../wide/utf8.h"
#include "print.h"
#include <errno.h>

void __fxa_put_some(struct sink *sink, const char *bytes, size_t size) {
    if (sink->failed)
        return;
    sink->count += sink->wide ? count_characters(bytes, size) : size;
    sink->failed = !sink->write(sink, bytes, size);
}

void __fxa_put_some_repeated(struct sink *sink, char byte, size_t count) {
    const char *run = byte == '0' ? "0000000000000000" : "                ";
    for (size_t size = 16; count && !sink->failed; count -= size) {
        if (size > count)
            size = count;
        __fxa_put_some(sink, run, size);
    }
}

size_t __fxa_open_field(struct sink *sink, const struct conversion *conversion, const char *prefix,
                        size_t length) {
    size_t prefix_length = 0;
    while (prefix[prefix_length])
        prefix_length++;
    size_t used = prefix_length + length, width = conversion->width;
    size_t padding = width > used ? width - used : 0;
    // INT_MAX also stands for every width that is too large for an int.
    if (width == INT_MAX || (uint64_t)sink->count + used + padding > INT_MAX) {
        errno = EOVERFLOW;
        sink->failed = true;
    }
    int placement = conversion->flags & (LEFT | ZEROS);
    if (!placement)
        put_repeated(sink, ' ', padding);
    put(sink, prefix, prefix_length);
    if (placement == ZEROS)
        put_repeated(sink, '0', padding);
    return placement & LEFT ? padding : 0;
}

char *__fxa_spell_digits(char *end, uint64_t value, unsigned base, bool upper_case) {
    if (base == 10) {
        // Dividing by a constant is quick, and quicker in one word than in two.
        for (; value > UINT32_MAX; value /= 10)
            *--end = '0' + value % 10;
        for (uint32_t rest = value, tens; rest; rest = tens)
            *--end = '0' + rest - 10 * (tens = rest / 10);
        return end;
    }
    // Arithmetic picks the letters: a branch or a table would show the operator each digit.
    unsigned letter_gap = (upper_case ? 'A' : 'a') - '0' - 10;
    for (int bits = __builtin_ctz(base); value; value >>= bits) {
        unsigned digit = value & (base - 1);
        *--end = '0' + digit + (digit > 9) * letter_gap;
    }
    return end;
}
