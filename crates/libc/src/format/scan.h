// Formatted input, for every member of the scanf family.
#ifndef SCAN_H
#define SCAN_H

#include "../number/scanner.h"
#include <stdarg.h>
#include <string.h>

enum outcome { MATCHED, MISMATCHED, NO_INPUT };

// Returns the character after the set, or null if it has no end.
static inline const char *skip_set(const char *set) {
    set += *set == '^';
    const char *end = *set ? strchr(set + 1, ']') : NULL;
    return end ? end + 1 : NULL;
}

// Returns how many values it stored, or EOF. If `wide`, the scanner gives whole characters and
// the format is UTF-8; otherwise both are bytes.
int __fxa_scan(struct scanner *in, bool wide, const char *format, va_list arguments);

#endif
