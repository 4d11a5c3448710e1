// The functions that --oblivious links in place of the usual ones, and what the compiler gives them.
//
// They are plain C, which the compiler transforms like any other, and they reveal nothing. They
// differ from the usual ones in that each loop has a public limit, and most subscripts are public.
#ifndef OBLIVIOUS_H
#define OBLIVIOUS_H

#include "../runtime/runtime.h"
#include <stdbool.h>
#include <stddef.h>

#define OBLIVIOUS(name) __fxa_oblivious_##name

// A public number, no less than the bytes from there to the end of the array.
size_t __fxa_extent(const void *);

// The same to the end of the whole object, of which the array may be one member.
size_t __fxa_object_extent(const void *);

// Where to scan for what a pointer points to, and for how many bytes. That is just the pointer and
// its extent, unless it is secret and may be almost anywhere in one object. Then it is the lowest of
// those places, which is public, so that a scan reads each byte once and needs no storm.
void *__fxa_scan_base(const void *);
size_t __fxa_scan_extent(const void *);

// A public number, no less than the first. If none is known, the second.
size_t __fxa_ceiling(size_t, size_t);

// The same, but if none is known the call is refused.
size_t __fxa_known_ceiling(size_t);

// Each is a constant. Use it as the whole condition of an `if`, and the other side is dropped.
int __fxa_is_secret(size_t);
int __fxa_is_guarded(void);

// The number given to --bound, or 0.
size_t __fxa_default_bound(void);

// Tells the user that the call being made has exceeded a bound.
void __fxa_overrun(void);

// How many of its parameters main needs, and whether --unroll was given.
int __fxa_uses_arguments(void);
int __fxa_is_unrolled(void);

// The function that calls this runs in full whatever secret conditions its caller is under, so it
// can keep public state. It must change nothing that the program can see.
void __fxa_unguarded(void);

// Gives the bound of each loop that peeks at the input and has no other.
void __fxa_bound_reading_loops(size_t turns);

// Each makes the compiler refuse the call that led to it.
void __fxa_refuse_secret_position(void);
void __fxa_refuse_files(void);

static inline void overrun_if(bool condition) {
    if (condition)
        __fxa_overrun();
}

static inline size_t smaller(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t larger(size_t a, size_t b) { return a > b ? a : b; }

// A public number that is no less than `count`, given a public `limit` that is no less either.
static inline size_t at_most(size_t count, size_t limit) {
    return smaller(__fxa_ceiling(count, limit), limit);
}

// A limit of the library's own choosing, which --bound may raise.
static inline size_t adjustable(size_t limit) { return larger(limit, __fxa_default_bound()); }

// It is public, so a loop that it ends stops early on public data, and needs no guard on secrets.
static inline bool may_hold(size_t condition) {
    if (__fxa_is_secret(condition))
        return true;
    return condition;
}

// The next number of the public stream: that of the arguments and the length of each, then that of
// the files and the lengths of the name and the contents of each.
static inline size_t next_length(void) {
    size_t length = 0;
    for (int shift = 0; shift < 32; shift += 8)
        length |= (size_t)(__fxa_in(STREAM_LENGTHS) & 0xff) << shift;
    return length;
}

// Memory for the library itself, which cannot go on without it.
void *__fxa_must_allocate(size_t size);

// If it is set, `free` calls it with each block.
extern void (*__fxa_on_free)(void *);

// Moves the `count` bytes at a secret `distance` down to the start of an array of `size` bytes, and
// spoils the rest. The array must be followed by SHIFT_SLACK more.
enum { SHIFT_SLACK = 8 };
void __fxa_shift_down(void *array, size_t size, size_t distance, size_t count);

#endif
