// Formatted input from streams and strings.
#include "print.h"
#include "scan.h"
#include <stdio.h>

static int fetch_from_stream(struct scanner *in) { return fgetc((FILE *)in->source); }

int vfscanf(FILE *stream, const char *format, va_list arguments) {
    struct scanner in = scanner_of(fetch_from_stream, stream);
    int stored = __fxa_scan(&in, false, format, arguments);
    if (in.lookahead >= 0)
        ungetc(in.lookahead, stream);
    return stored;
}

int vsscanf(const char *text, const char *format, va_list arguments) {
    struct scanner in = scanner_of_string(text);
    return __fxa_scan(&in, false, format, arguments);
}

int vscanf(const char *format, va_list arguments) { return vfscanf(stdin, format, arguments); }
int scanf(const char *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vfscanf(stdin, format, arguments));
}
int fscanf(FILE *stream, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vfscanf(stream, format, arguments));
}
int sscanf(const char *text, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vsscanf(text, format, arguments));
}
