// Formatted output, for every member of the printf family.
#ifndef PRINT_H
#define PRINT_H

#include "length.h"
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

// Where the text goes.
struct sink {
    bool (*write)(struct sink *, const char *, size_t);
    void *target;
    size_t room;  // left in the target, if it is an array
    size_t count; // produced so far
    bool wide;    // count and measure in characters, not bytes
    bool failed;
};

enum { LEFT = 1, PLUS = 2, SPACE = 4, ALTERNATE = 8, ZEROS = 16, NO_PRECISION = -1 };

struct conversion {
    int flags, width, precision;
    enum length length;
    char letter;
};

// Returns the count, or -1.
int __fxa_print(struct sink *sink, const char *format, va_list arguments);

void __fxa_print_real(struct sink *sink, struct conversion *conversion, double value);

// The write function of a sink whose target is a FILE.
bool __fxa_write_to_stream(struct sink *sink, const char *bytes, size_t size);

// Most pieces of most fields are empty, and cost no call.
void __fxa_put_some(struct sink *sink, const char *bytes, size_t size);
void __fxa_put_some_repeated(struct sink *sink, char byte, size_t count);

static inline void put(struct sink *sink, const char *bytes, size_t size) {
    if (size)
        __fxa_put_some(sink, bytes, size);
}

static inline void put_repeated(struct sink *sink, char byte, size_t count) {
    if (count)
        __fxa_put_some_repeated(sink, byte, count);
}

// Writes the padding and the prefix (a sign, "0x") that go before a body of that length.
// Returns how many spaces go after it.
size_t __fxa_open_field(struct sink *sink, const struct conversion *conversion, const char *prefix,
                        size_t length);

// Writes digits backwards from `end`, none for zero, and returns the first. The base is ten or a
// power of two.
char *__fxa_spell_digits(char *end, uint64_t value, unsigned base, bool upper_case);

static inline int flag_for(char c) {
    switch (c) {
    case '-': return LEFT;
    case '+': return PLUS;
    case ' ': return SPACE;
    case '#': return ALTERNATE;
    case '0': return ZEROS;
    default: return 0;
    }
}

static inline char *sign_for(const struct conversion *conversion, bool negative) {
    return negative ? "-" : conversion->flags & PLUS ? "+" : conversion->flags & SPACE ? " " : "";
}

// The body of a function with variable arguments that hands them to its `v` form.
#define RETURN_WITH_ARGUMENTS(last, call)                                                          \
    va_list arguments;                                                                             \
    va_start(arguments, last);                                                                     \
    int result = call;                                                                             \
    va_end(arguments);                                                                             \
    return result

#endif
