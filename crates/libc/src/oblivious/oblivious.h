// The functions that --oblivious links in place of the usual ones, and what the compiler gives them.
//
// They are plain C, which the compiler transforms like any other. They differ from the usual ones
// in that each loop has a public limit, and each subscript is the loop's public counter.
#ifndef OBLIVIOUS_H
#define OBLIVIOUS_H

#include <stddef.h>

#define OBLIVIOUS(name) __fxa_oblivious_##name

// A public number, no less than the bytes from there to the end of the array.
size_t __fxa_extent(const void *);

// The same to the end of the whole object, of which the array may be one member.
size_t __fxa_object_extent(const void *);

// Whether main reads any of its parameters.
int __fxa_uses_arguments(void);

#endif
