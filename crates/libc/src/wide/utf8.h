// UTF-8, the encoding of all multibyte text.
#ifndef UTF8_H
#define UTF8_H

#include <limits.h>
#include <stdbool.h>
#include <wchar.h>

// What mbrtowc and its relatives return in place of a size.
#define INVALID ((size_t)-1)
#define INCOMPLETE ((size_t)-2)

enum {
    FIRST_SURROGATE = 0xD800,
    FIRST_LOW_SURROGATE = 0xDC00,
    SURROGATES = 0x800,
    LAST_CHARACTER = 0x10FFFF
};

static inline bool is_character(unsigned c) {
    return c <= LAST_CHARACTER && c - FIRST_SURROGATE >= SURROGATES;
}
static inline bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }

static inline size_t count_characters(const char *bytes, size_t size) {
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += !is_continuation(bytes[i]);
    return count;
}

// Returns how many bytes it wrote, or 0 with errno set if that is no character.
size_t __fxa_encode_utf8(char bytes[MB_LEN_MAX], unsigned c);

#endif
