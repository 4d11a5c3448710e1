// What <fxa.h> and `#pragma fxa bound` call.
#include "runtime.h"
#include <fxa.h>

// It has no branch on the input's length, so that --unroll can use it too.
size_t fxa_read(void *to, size_t size) {
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        int byte = __fxa_in(STREAM_STDIN);
        ((char *)to)[i] = byte & ~(byte >> 31);
        count += byte >= 0;
    }
    return count;
}

void fxa_write(const void *from, size_t size) {
    for (size_t i = 0; i < size; i++)
        __fxa_out(STREAM_STDOUT, ((const unsigned char *)from)[i]);
}

// Only --oblivious gives these two a meaning.
unsigned __fxa_reveal(unsigned word) { return word; }
void __fxa_bound(size_t) {}
