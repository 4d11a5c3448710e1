// The scanf family, where the compiler has not split the format.
#include "../format/print.h"
#include "../format/scan.h"
#include "input.h"
#include "scan.h"
#include <string.h>

// Reads a null pointer as printf writes it, or a number.
static void scan_pointer(SCANNER, void **target, size_t width) {
    __fxa_scan_space(scan, source, is_string);
    if (scan->outcome != MATCHED)
        return;
    int next = is_string ? ((const char *)source)[scan->consumed] : *__fxa_peek(source, 1);
    if (next != '(')
        return __fxa_scan_whole_number(scan, source, is_string, target, width, LENGTH_INT, 'p');
    for (size_t i = 0; i < strlen("(nil)"); i++)
        __fxa_scan_literal(scan, source, is_string, "(nil)"[i]);
    if (scan->outcome == NO_INPUT || (width && width < strlen("(nil)")))
        scan->outcome = MISMATCHED;
    if (scan->outcome == MATCHED && target) {
        *target = NULL;
        scan->stored++;
    }
}

static int scan_by_format(void *source, int is_string, const char *format, va_list arguments) {
    struct scan state, *scan = &state;
    __fxa_scan_start(scan, source, is_string);
    // Every directive is visited, so that the place in the format and in the arguments stays public.
    while (*format) {
        int c = (unsigned char)*format++;
        if (is_space(c) || (c == '%' && *format == '%'))
            __fxa_scan_space(scan, source, is_string);
        if (is_space(c))
            continue;
        if (c != '%' || *format == '%') {
            format += c == '%';
            __fxa_scan_literal(scan, source, is_string, c);
            continue;
        }
        const char *rest = format + (*format == '*');
        bool discarded = *format == '*';
        size_t width = parse_count(&rest);
        enum length length = parse_length(&rest);
        int letter = *rest;
        const char *set = rest + 1;
        if (!letter || !(format = letter == '[' ? skip_set(set) : set))
            break;
        void *target = discarded ? NULL : va_arg(arguments, void *);
        if (letter == 'n')
            __fxa_scan_count(scan, source, is_string, target, width, length, letter);
        else if (letter == 'p')
            scan_pointer(scan, source, is_string, target, width);
        else if (strchr("diouxX", letter))
            __fxa_scan_whole_number(scan, source, is_string, target, width, length, letter);
        else if (strchr("aAeEfFgG", letter))
            __fxa_scan_real_number(scan, source, is_string, target, width, length, letter);
        else if (strchr("cs[", letter))
            __fxa_scan_text(scan, source, is_string, target, width, length, letter, set);
        else
            break;
    }
    return __fxa_scan_finish(scan, source, is_string);
}

int OBLIVIOUS(vfscanf)(FILE *stream, const char *format, va_list arguments) {
    return scan_by_format(stream, false, format, arguments);
}

// The rest of the family calls these two.
int OBLIVIOUS(vsscanf)(const char *text, const char *format, va_list arguments) {
    return scan_by_format((char *)text, true, format, arguments);
}
