// The directives of scanf, on a stream at a secret position or on a secret string.
//
// The compiler splits a literal format into calls of these functions, so that it can see where each
// value goes. `source` is a FILE, or a string if `is_string`. After a directive fails, the rest do
// nothing. A `target` is null if the value is discarded, and a `width` is 0 if none is given.
#ifndef OBLIVIOUS_SCAN_H
#define OBLIVIOUS_SCAN_H

#include "../format/length.h"
#include "oblivious.h"

// The compiler knows its size.
struct scan {
    size_t consumed;
    size_t length; // of a string
    int outcome;
    int stored;
};

#define SCANNER struct scan *scan, void *source, int is_string

void __fxa_scan_start(SCANNER);
void __fxa_scan_space(SCANNER);
void __fxa_scan_literal(SCANNER, int byte);
void __fxa_scan_count(SCANNER, void *target, size_t width, enum length, int letter);
void __fxa_scan_whole_number(SCANNER, void *target, size_t width, enum length, int letter);
void __fxa_scan_real_number(SCANNER, void *target, size_t width, enum length, int letter);
// For %[, `set` is what follows the bracket.
void __fxa_scan_text(SCANNER, void *target, size_t width, enum length, int letter, const char *set);
int __fxa_scan_finish(SCANNER);

#endif
