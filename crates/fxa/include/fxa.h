/* <fxa.h> for gcc, clang and other native compilers, so that one source can be tested with both. */
#ifdef __fxa__
#include_next <fxa.h>
#elif !defined FXA_NATIVE_H
#define FXA_NATIVE_H

#include <stdio.h>
#include <string.h>

/* Fills all the bytes from standard input, with zeros after its end. Returns how many it read. */
static inline size_t fxa_read(void *to, size_t size) {
    size_t count = fread(to, 1, size, stdin);
    memset((char *)to + count, 0, size - count);
    return count;
}

/* Writes the bytes to standard output. */
static inline void fxa_write(const void *from, size_t size) { fwrite(from, 1, size, stdout); }

/* Under fxa --oblivious, makes a value public. */
#define fxa_reveal(x) (x)

/* Makes `__attribute__((fxa_secret))` an attribute that these compilers know, and that does nothing. */
#define fxa_secret __unused__

#endif
