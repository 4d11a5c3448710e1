// Formatted input, for every member of the scanf family.
#ifndef SCAN_H
#define SCAN_H

#include "../number/scanner.h"
#include <stdarg.h>

// Returns how many values it stored, or EOF. If `wide`, the scanner gives whole characters and
// the format is UTF-8; otherwise both are bytes.
int __fxa_scan(struct scanner *in, bool wide, const char *format, va_list arguments);

#endif
