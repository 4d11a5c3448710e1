// Floating-point numbers from strings, narrow and wide.
#include "scanner.h"
#include <stdlib.h>
#include <wchar.h>

static double parse(const char *text, char **end, enum precision precision) {
    struct scanner in = scanner_of_string(text);
    double value = __fxa_scan_real(&in, precision);
    if (end)
        *end = (char *)text + in.matched;
    return value;
}

static double parse_wide(const wchar_t *text, wchar_t **end, enum precision precision) {
    struct scanner in = scanner_of(fetch_from_wide_string, text);
    double value = __fxa_scan_real(&in, precision);
    if (end)
        *end = (wchar_t *)text + in.matched;
    return value;
}

double atof(const char *text) { return parse(text, NULL, DOUBLE); }
float strtof(const char *text, char **end) { return parse(text, end, SINGLE); }
double strtod(const char *text, char **end) { return parse(text, end, DOUBLE); }
long double strtold(const char *text, char **end) { return parse(text, end, DOUBLE); }
float wcstof(const wchar_t *text, wchar_t **end) { return parse_wide(text, end, SINGLE); }
double wcstod(const wchar_t *text, wchar_t **end) { return parse_wide(text, end, DOUBLE); }
long double wcstold(const wchar_t *text, wchar_t **end) { return parse_wide(text, end, DOUBLE); }
