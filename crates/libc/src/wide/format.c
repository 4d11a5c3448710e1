// The wide forms of printf, scanf and strftime: the same engines, given the format in UTF-8.
#include "../format/print.h"
#include "../format/scan.h"
#include "utf8.h"
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static size_t encoded_room(const wchar_t *format) { return MB_LEN_MAX * wcslen(format) + 1; }

static int print(struct sink *sink, const wchar_t *format, va_list arguments) {
    char encoded[encoded_room(format)];
    if (wcstombs(encoded, format, sizeof encoded) == INVALID)
        return -1;
    sink->wide = true;
    return __fxa_print(sink, encoded, arguments);
}

static bool write_to_wide_array(struct sink *sink, const char *bytes, size_t size) {
    for (; size && sink->room; sink->room--) {
        int used = mbtowc(sink->target, bytes, size);
        if (used < 0)
            return false;
        used += used == 0;
        bytes += used;
        size -= used;
        sink->target = (wchar_t *)sink->target + 1;
    }
    return size == 0;
}

int vswprintf(wchar_t *text, size_t room, const wchar_t *format, va_list arguments) {
    if (!room)
        return -1;
    struct sink sink = {.write = write_to_wide_array, .target = text, .room = room - 1};
    int length = print(&sink, format, arguments);
    *(wchar_t *)sink.target = L'\0';
    return length;
}

int vfwprintf(FILE *stream, const wchar_t *format, va_list arguments) {
    fwide(stream, 1);
    return print(&(struct sink){.write = __fxa_write_to_stream, .target = stream}, format,
                 arguments);
}

int vwprintf(const wchar_t *format, va_list arguments) {
    return vfwprintf(stdout, format, arguments);
}
int wprintf(const wchar_t *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vfwprintf(stdout, format, arguments));
}
int fwprintf(FILE *stream, const wchar_t *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vfwprintf(stream, format, arguments));
}
int swprintf(wchar_t *text, size_t room, const wchar_t *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vswprintf(text, room, format, arguments));
}

static int scan(struct scanner *in, const wchar_t *format, va_list arguments) {
    char encoded[encoded_room(format)];
    if (wcstombs(encoded, format, sizeof encoded) == INVALID)
        return EOF;
    return __fxa_scan(in, true, encoded, arguments);
}

static int fetch_from_wide_stream(struct scanner *in) { return fgetwc((FILE *)in->source); }

int vfwscanf(FILE *stream, const wchar_t *format, va_list arguments) {
    struct scanner in = scanner_of(fetch_from_wide_stream, stream);
    int stored = scan(&in, format, arguments);
    if (in.lookahead >= 0)
        ungetwc(in.lookahead, stream);
    return stored;
}

int vswscanf(const wchar_t *text, const wchar_t *format, va_list arguments) {
    struct scanner in = scanner_of(fetch_from_wide_string, text);
    return scan(&in, format, arguments);
}

int vwscanf(const wchar_t *format, va_list arguments) { return vfwscanf(stdin, format, arguments); }
int wscanf(const wchar_t *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vfwscanf(stdin, format, arguments));
}
int fwscanf(FILE *stream, const wchar_t *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vfwscanf(stream, format, arguments));
}
int swscanf(const wchar_t *text, const wchar_t *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vswscanf(text, format, arguments));
}

size_t wcsftime(wchar_t *text, size_t room, const wchar_t *format, const struct tm *date) {
    // No conversion makes more than this many bytes for each of its own.
    enum { GROWTH = 64 };
    char encoded[encoded_room(format)], formatted[GROWTH * wcslen(format) + 1];
    if (wcstombs(encoded, format, sizeof encoded) == INVALID)
        return 0;
    strftime(formatted, sizeof formatted, encoded, date);
    size_t length = mbstowcs(text, formatted, room);
    return length < room ? length : 0;
}
