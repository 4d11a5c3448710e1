// Integers from strings, narrow and wide.
#include "scanner.h"
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <wchar.h>

static uint64_t parse(const char *text, char **end, int base, uint64_t largest) {
    struct scanner in = scanner_of_string(text);
    uint64_t value = __fxa_scan_integer(&in, base, largest);
    if (end)
        *end = (char *)text + in.matched;
    return value;
}

static uint64_t parse_wide(const wchar_t *text, wchar_t **end, int base, uint64_t largest) {
    struct scanner in = scanner_of(fetch_from_wide_string, text);
    uint64_t value = __fxa_scan_integer(&in, base, largest);
    if (end)
        *end = (wchar_t *)text + in.matched;
    return value;
}

int atoi(const char *text) { return parse(text, NULL, 10, INT_MAX); }
long atol(const char *text) { return parse(text, NULL, 10, LONG_MAX); }
long long atoll(const char *text) { return parse(text, NULL, 10, LLONG_MAX); }

#define DEFINE_PARSERS(type, suffix, largest)                                                      \
    type strto##suffix(const char *text, char **end, int base) {                                   \
        return parse(text, end, base, largest);                                                    \
    }                                                                                              \
    type wcsto##suffix(const wchar_t *text, wchar_t **end, int base) {                             \
        return parse_wide(text, end, base, largest);                                               \
    }

DEFINE_PARSERS(long, l, LONG_MAX)
DEFINE_PARSERS(long long, ll, LLONG_MAX)
DEFINE_PARSERS(intmax_t, imax, INTMAX_MAX)
DEFINE_PARSERS(unsigned long, ul, ULONG_MAX)
DEFINE_PARSERS(unsigned long long, ull, ULLONG_MAX)
DEFINE_PARSERS(uintmax_t, umax, UINTMAX_MAX)
