// The printf family, where the compiler has not split the format.
#include "../runtime/runtime.h"
#include "../stdio/stream.h"
#include "../wide/utf8.h"
#include "field.h"
#include <stdlib.h>
#include <string.h>

#define THIS_FIELD THIS_OUTPUT, flags, width, precision, letter

// The most bytes that asprintf makes, if their number is secret.
enum { SECRET_TEXT = 256 };

// Writes wide characters up to the precision, and to a NUL if `is_string`. Returns -1 if one of them
// is no character.
static int print_wide(FIELD, const wchar_t *text, bool is_string) {
    char bytes[MB_LEN_MAX];
    size_t limit = is_string ? (size_t)precision : SIZE_MAX, length = 0, count = 0;
    size_t most = is_string ? __fxa_extent(text) / sizeof *text : 1;
    for (size_t i = 0; i < most && length < limit && (text[i] || !is_string); i++, count++) {
        size_t size = __fxa_encode_utf8(bytes, text[i]);
        if (!size)
            return -1;
        if (size > limit - length)
            break;
        length += size;
    }
    open_field(THIS_OUTPUT, flags & LEFT, width, 0, 0, length);
    for (size_t i = 0; i < at_most(count, most); i++) {
        size_t size = i < count ? __fxa_encode_utf8(bytes, text[i]) : 0;
        for (size_t j = 0; j < MB_LEN_MAX; j++)
            put_if(THIS_OUTPUT, bytes[j], j < size);
    }
    return close_field(THIS_OUTPUT, flags, width, length);
}

static bool takes_pair(int letter, enum length length) {
    return strchr("aAeEfFgG", letter) || (length == LENGTH_LONG_LONG && !strchr("csp", letter));
}

// `argument` is a copy of the list, with the value next.
static int convert(FIELD, enum length length, va_list argument) {
    if (letter == 'c' && length == LENGTH_LONG)
        return print_wide(THIS_FIELD, &(wchar_t){va_arg(argument, wchar_t)}, false);
    if (letter == 'c')
        return __fxa_print_character(THIS_FIELD, va_arg(argument, int));
    if (letter == 'p')
        return __fxa_print_pointer(THIS_FIELD, va_arg(argument, void *));
    if (letter == 's') {
        const void *text = va_arg(argument, void *);
        if (length == LENGTH_LONG && text)
            return print_wide(THIS_FIELD, text, true);
        return __fxa_print_string(THIS_FIELD, text);
    }
    if (strchr("aAeEfFgG", letter))
        return __fxa_print_double(THIS_FIELD, va_arg(argument, uint64_t));
    bool is_pair = takes_pair(letter, length);
    int bits = is_pair ? 64 : length == LENGTH_CHAR ? 8 : length == LENGTH_SHORT ? 16 : 32;
    uint64_t value = is_pair ? va_arg(argument, uint64_t) : va_arg(argument, uint32_t);
    return __fxa_print_integer(THIS_FIELD, value, bits);
}

// The compiler cannot tell which argument is for a %n, so it would take a secret count to be stored
// through every pointer among them.
static void store_count(void *target, enum length length, size_t count) {
    if (!__fxa_is_guarded())
        if (!__fxa_is_secret(count))
            return store_integer(target, length, count);
    __fxa_report("under --oblivious, %n takes a secret count only in a literal format\n");
    abort();
}

// Every directive is visited, so that the place in the format and in the arguments stays public.
static int print_by_format(OUTPUT, const char *format, va_list arguments) {
    size_t count = 0;
    bool failed = false, understood = true;
    while (*format) {
        const char *start = format++;
        if (*start != '%' || *format == '%') {
            format += *start == '%';
            put_if(THIS_OUTPUT, *start, !failed);
            count++;
            continue;
        }
        int flags = 0;
        for (int flag; (flag = flag_for(*format)) || *format == '\''; format++)
            flags |= flag;
        const char *rest = format + (*format == '*');
        bool width_is_given = *format == '*';
        int width = parse_count(&rest), has_precision = *rest == '.';
        bool precision_is_given = has_precision && rest[1] == '*';
        rest += has_precision + precision_is_given;
        int precision = has_precision ? parse_count(&rest) : NO_PRECISION;
        int given_width = width_is_given ? va_arg(arguments, int) : width;
        int given_precision = precision_is_given ? va_arg(arguments, int) : precision;
        enum length length = parse_length(&rest);
        int letter = *rest, written = 0;
        format = rest;
        if (!letter || !strchr("diouxXbBaAeEfFgGcspn", letter)) {
            // Shown as it was written, so that the mistake can be seen.
            for (; start < format; start++)
                put_if(THIS_OUTPUT, *start, !failed);
            understood = false;
            continue;
        }
        format++;
        if (letter == 'n') {
            store_count(va_arg(arguments, void *), length, count);
            continue;
        }
        // The arguments count as secret if any of them is, so what the format gives is kept apart.
        if (!failed && (width_is_given || precision_is_given))
            written = convert(THIS_OUTPUT, flags, given_width, given_precision, letter, length, arguments);
        else if (!failed)
            written = convert(THIS_FIELD, length, arguments);
        failed |= written < 0;
        count += written;
        if (takes_pair(letter, length))
            va_arg(arguments, uint64_t);
        else
            va_arg(arguments, uint32_t);
    }
    return !understood ? fail_with(EINVAL) : failed ? -1 : (int)count;
}

// The whole family calls these two.
int OBLIVIOUS(__fxa_print_to_stream)(FILE *stream, const char *format, va_list arguments) {
    return stream ? print_by_format(stream, false, format, arguments) : -1;
}

int OBLIVIOUS(__fxa_print_to_array)(char *text, size_t size, const char *format,
                                    va_list arguments) {
    struct array array;
    __fxa_open_array(&array, text, size);
    int length = print_by_format(&array, true, format, arguments);
    __fxa_close_array(&array);
    return length;
}

int OBLIVIOUS(vasprintf)(char **text, const char *format, va_list arguments) {
    int length = vsnprintf(NULL, 0, format, arguments);
    size_t size = length < 0 ? 1 : length + 1u, most = __fxa_ceiling(size, adjustable(SECRET_TEXT));
    overrun_if(size > most);
    char *block = malloc(most);
    *text = length < 0 ? NULL : block;
    return *text ? vsnprintf(block, most, format, arguments) : -1;
}
