// Input at a secret position.
//
// If no secret decides how much a program reads, it takes its bytes straight from the stream.
// Otherwise all input is loaded at the start, and read in two steps. A *peek* gives the next bytes,
// as many as the caller could need, which is a public count. The caller then *consumes* some of them.
#ifndef INPUT_H
#define INPUT_H

#include "../stdio/stream.h"
#include "oblivious.h"

// Subscripts are taken modulo these, which proves to the compiler that they stay in their member.
enum { MOST_LEVELS = 32, MOST_PUSHED = 8 };

// An open stream's place in the loaded input. All of it may be secret.
struct place {
    size_t start, position, end;
    size_t excess; // how far past the end it was moved
    bool is_file;
    size_t starts[MOST_LEVELS];        // of the window at each level
    unsigned char pushed[MOST_PUSHED]; // by ungetc, from the top down
    size_t pushed_count;
};

// The rest of what is kept for it, which is public.
struct reader {
    struct reader *next;
    FILE *stream;
    struct place *place;
    unsigned char *windows;
    unsigned long long clock; // how many bytes it could have consumed so far
    unsigned long long expiries[MOST_LEVELS];
};

// The first is that of standard input.
extern struct reader __fxa_readers;
extern struct place __fxa_standard_place;

// Every read stores in it, so it is secret if any read stands under a secret condition.
extern size_t __fxa_last_read;
#define IS_POSITION_SECRET __fxa_is_secret(__fxa_last_read)

// Unrolled code cannot load its input, so there the read that would need that is refused instead.
static inline void note_read(size_t value) {
    if (!__fxa_is_unrolled())
        __fxa_last_read = value;
}

// To store this makes a place secret.
extern __attribute__((fxa_secret)) size_t __fxa_some_secret;

// Standard input and then each file, with a NUL after each. The size leaves out the last NUL.
extern unsigned char *__fxa_loaded;
extern size_t __fxa_loaded_size;

// The order of the constructors that load it, which come before any of the program's.
enum { BEFORE_LOADING, LOADING, AFTER_LOADING };

unsigned char *__fxa_new_windows(void);

// It must be called when a stream's position jumps.
void __fxa_forget_windows(FILE *stream);

// Runs a statement with `reader` as that of the stream, which may be a secret pointer.
#define WITH_READER(reader, of)                                                                    \
    for (struct reader *reader = &__fxa_readers; reader; reader = reader->next)                    \
        if (reader->stream == (of))

// No more than `count`, but enough to see the end of any stream.
static inline size_t peekable(size_t count) {
    return at_most(count, __fxa_loaded_size + MOST_PUSHED + 1);
}

// The next `count` bytes, which must be peekable. A NUL follows the last of the stream.
const unsigned char *__fxa_peek(FILE *stream, size_t count);

// Moves past no more bytes than the last peek gave. If the caller `looked_on` at the byte after those
// and there is none, the stream is at its end.
void __fxa_consume(FILE *stream, size_t count, bool looked_on);

size_t __fxa_unread(FILE *stream);

// How many bytes to peek at for a field of scanf that has no width, and for a line of any length.
size_t __fxa_field_limit(void);
size_t __fxa_line_limit(void);

#endif
