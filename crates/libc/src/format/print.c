// The format string of printf, and its conversions other than floating point.
#include "print.h"
#include "../wide/utf8.h"
#include <errno.h>
#include <string.h>

static int parse_count_or_star(const char **format, va_list *arguments) {
    if (**format != '*')
        return parse_count(format);
    ++*format;
    return va_arg(*arguments, int);
}

// Reads from after the '%' up to the letter, and returns where that is.
[[fxa_conversion("%")]]
static const char *parse_conversion(const char *format, struct conversion *conversion,
                                    va_list *arguments) {
    int flags = 0, width = 0, precision = NO_PRECISION;
    if (!is_letter(*format)) {
        // The flag ' groups thousands, which the "C" locale does not do.
        for (int flag; (flag = flag_for(*format)) || *format == '\''; format++)
            flags |= flag;
        width = parse_count_or_star(&format, arguments);
        if (width < 0) {
            flags |= LEFT;
            width = width == INT_MIN ? INT_MAX : -width;
        }
        if (*format == '.') {
            format++;
            precision = parse_count_or_star(&format, arguments);
        }
    }
    enum length length = parse_length(&format);
    *conversion = (struct conversion){flags, width, precision < 0 ? NO_PRECISION : precision,
                                      length, *format};
    return format;
}

static uint64_t integer_argument(enum length length, bool is_signed, va_list *arguments) {
    if (length == LENGTH_LONG_LONG)
        return va_arg(*arguments, uint64_t);
    int unused_bits = length == LENGTH_CHAR ? 24 : length == LENGTH_SHORT ? 16 : 0;
    uint32_t word = va_arg(*arguments, uint32_t) << unused_bits;
    return is_signed ? (int64_t)((int32_t)word >> unused_bits) : word >> unused_bits;
}

[[fxa_conversion("bBdiopuxX")]]
static void print_integer(struct sink *sink, struct conversion *conversion, uint64_t value,
                          unsigned base, const char *prefix) {
    char buffer[64], *end = buffer + sizeof buffer;
    char *digits = __fxa_spell_digits(end, value, base, conversion->letter == 'X');
    int count = end - digits, least = conversion->precision;
    if (least == NO_PRECISION)
        least = 1;
    else
        conversion->flags &= ~ZEROS;
    size_t zeros = least > count ? least - count : base == 8 && conversion->flags & ALTERNATE;
    size_t padding = __fxa_open_field(sink, conversion, prefix, zeros + count);
    put_repeated(sink, '0', zeros);
    put(sink, digits, count);
    put_repeated(sink, ' ', padding);
}

static void print_signed(struct sink *sink, struct conversion *conversion, va_list *arguments) {
    uint64_t value = integer_argument(conversion->length, true, arguments);
    bool negative = (int64_t)value < 0;
    print_integer(sink, conversion, negative ? -value : value, 10, sign_for(conversion, negative));
}

static void print_unsigned(struct sink *sink, struct conversion *conversion, unsigned base,
                           va_list *arguments) {
    uint64_t value = integer_argument(conversion->length, false, arguments);
    bool marked = conversion->flags & ALTERNATE && (base == 16 || base == 2) && value;
    char marker[] = {'0', conversion->letter, '\0'};
    print_integer(sink, conversion, value, base, marked ? marker : "");
}

static void print_bytes(struct sink *sink, struct conversion *conversion, const char *bytes,
                        size_t size) {
    conversion->flags &= ~ZEROS;
    size_t padding =
        __fxa_open_field(sink, conversion, "", sink->wide ? count_characters(bytes, size) : size);
    put(sink, bytes, size);
    put_repeated(sink, ' ', padding);
}

static void print_string(struct sink *sink, struct conversion *conversion, const char *string) {
    size_t limit = conversion->precision, size = 0;
    if (!sink->wide)
        size = strnlen(string, limit);
    for (; sink->wide && limit && string[size]; limit--)
        while (is_continuation(string[++size]))
            continue;
    print_bytes(sink, conversion, string, size);
}

[[fxa_conversion("l")]]
static size_t encode(struct sink *sink, char *bytes, wchar_t c) {
    size_t size = __fxa_encode_utf8(bytes, c);
    sink->failed |= size == 0;
    return size;
}

[[fxa_conversion("l")]]
static void print_wide_string(struct sink *sink, struct conversion *conversion,
                              const wchar_t *string) {
    char bytes[MB_LEN_MAX];
    size_t limit = conversion->precision, length = 0, count = 0;
    for (; length < limit && string[count]; count++) {
        size_t size = sink->wide ? 1 : encode(sink, bytes, string[count]);
        if (size > limit - length)
            break;
        length += size;
    }
    conversion->flags &= ~ZEROS;
    size_t padding = __fxa_open_field(sink, conversion, "", length);
    for (size_t i = 0; i < count; i++)
        put(sink, bytes, encode(sink, bytes, string[i]));
    put_repeated(sink, ' ', padding);
}

[[fxa_conversion("s")]]
static void print_text(struct sink *sink, struct conversion *conversion, const void *text) {
    if (!text)
        print_string(sink, conversion,
                     (size_t)conversion->precision < strlen("(null)") ? "" : "(null)");
    else if (conversion->length == LENGTH_LONG)
        print_wide_string(sink, conversion, text);
    else
        print_string(sink, conversion, text);
}

[[fxa_conversion("c")]]
static void print_character(struct sink *sink, struct conversion *conversion, int c) {
    char bytes[MB_LEN_MAX] = {c};
    print_bytes(sink, conversion, bytes,
                conversion->length == LENGTH_LONG ? encode(sink, bytes, c) : 1);
}

static void print_pointer(struct sink *sink, struct conversion *conversion, const void *pointer) {
    if (pointer)
        print_integer(sink, conversion, (uintptr_t)pointer, 16, "0x");
    else
        print_bytes(sink, conversion, "(nil)", strlen("(nil)"));
}

// Returns whether the letter is known.
[[fxa_conversion("%")]]
static bool convert(struct sink *sink, struct conversion *conversion, va_list *arguments) {
    unsigned base;
    switch (conversion->letter) {
    case 'b':
    case 'B': base = 2; break;
    case 'o': base = 8; break;
    case 'u': base = 10; break;
    case 'x':
    case 'X': base = 16; break;
    case 'd':
    case 'i': print_signed(sink, conversion, arguments); return true;
    case 'a':
    case 'A':
    case 'e':
    case 'E':
    case 'f':
    case 'F':
    case 'g':
    case 'G': __fxa_print_real(sink, conversion, va_arg(*arguments, double)); return true;
    case 'c': print_character(sink, conversion, va_arg(*arguments, int)); return true;
    case 's': print_text(sink, conversion, va_arg(*arguments, void *)); return true;
    case 'p': print_pointer(sink, conversion, va_arg(*arguments, void *)); return true;
    case 'n':
        store_integer(va_arg(*arguments, void *), conversion->length, sink->count);
        return true;
    case '%': put(sink, "%", 1); return true;
    default: return false;
    }
    print_unsigned(sink, conversion, base, arguments);
    return true;
}

[[fxa_format_reader]]
int __fxa_print(struct sink *sink, const char *format, va_list given) {
    va_list arguments;
    va_copy(arguments, given);
    bool understood = true;
    while (*format && !sink->failed) {
        // The text between conversions is mostly too short for strchrnul to pay.
        const char *percent = format;
        while (*percent && *percent != '%')
            percent++;
        put(sink, format, percent - format);
        if (!*percent)
            break;
        struct conversion conversion;
        format = parse_conversion(percent + 1, &conversion, &arguments);
        if (convert(sink, &conversion, &arguments)) {
            format++;
        } else {
            // Shown as it was written, so that the mistake can be seen.
            put(sink, percent, format - percent);
            understood = false;
        }
    }
    va_end(arguments);
    if (understood && sink->count <= INT_MAX)
        return sink->failed ? -1 : (int)sink->count;
    errno = understood ? EOVERFLOW : EINVAL;
    return -1;
}
