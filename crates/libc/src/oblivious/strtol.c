// Numbers from secret strings, narrow and wide.
#include "parse.h"
#include <inttypes.h>
#include <limits.h>

static struct text text_of(const void *string, size_t unit) {
    const char *base = __fxa_scan_base(string);
    size_t start = ((const char *)string - base) / unit;
    return (struct text){base, unit > 1, __fxa_scan_extent(string) / unit, start, .end = SIZE_MAX};
}

static uint64_t integer(const void *string, size_t unit, void *end, int base, uint64_t largest) {
    struct text text = text_of(string, unit);
    uint64_t value = __fxa_parse_integer(&text, base, largest);
    if (end)
        *(char **)end = (char *)string + text.matched * unit;
    return value;
}

static double real(const void *string, size_t unit, void *end, enum precision precision) {
    struct text text = text_of(string, unit);
    double value = __fxa_parse_real(&text, precision);
    if (end)
        *(char **)end = (char *)string + text.matched * unit;
    return value;
}

int OBLIVIOUS(atoi)(const char *text) { return integer(text, 1, NULL, 10, INT_MAX); }
long OBLIVIOUS(atol)(const char *text) { return integer(text, 1, NULL, 10, LONG_MAX); }
long long OBLIVIOUS(atoll)(const char *text) { return integer(text, 1, NULL, 10, LLONG_MAX); }
double OBLIVIOUS(atof)(const char *text) { return real(text, 1, NULL, DOUBLE); }

#define DEFINE_INTEGER(type, suffix, largest)                                                      \
    type OBLIVIOUS(strto##suffix)(const char *text, char **end, int base) {                        \
        return integer(text, sizeof *text, end, base, largest);                                    \
    }                                                                                              \
    type OBLIVIOUS(wcsto##suffix)(const wchar_t *text, wchar_t **end, int base) {                  \
        return integer(text, sizeof *text, end, base, largest);                                    \
    }

#define DEFINE_REAL(type, suffix, precision)                                                       \
    type OBLIVIOUS(strto##suffix)(const char *text, char **end) {                                  \
        return real(text, sizeof *text, end, precision);                                           \
    }                                                                                              \
    type OBLIVIOUS(wcsto##suffix)(const wchar_t *text, wchar_t **end) {                            \
        return real(text, sizeof *text, end, precision);                                           \
    }

DEFINE_INTEGER(long, l, LONG_MAX)
DEFINE_INTEGER(long long, ll, LLONG_MAX)
DEFINE_INTEGER(intmax_t, imax, INTMAX_MAX)
DEFINE_INTEGER(unsigned long, ul, ULONG_MAX)
DEFINE_INTEGER(unsigned long long, ull, ULLONG_MAX)
DEFINE_INTEGER(uintmax_t, umax, UINTMAX_MAX)
DEFINE_REAL(float, f, SINGLE)
DEFINE_REAL(double, d, DOUBLE)
DEFINE_REAL(long double, ld, DOUBLE)
