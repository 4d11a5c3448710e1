// Reads and rewrites words at random places, in far more memory than the processor's cache.
// data-kib: 4096

#include "kernel.h"

enum { WORDS_PER_KIB = 256, UPDATES = 100000 };

static unsigned *words;

// Touches all the memory, so that no update finds a line that was never written.
static void prepare(unsigned size) {
    words = allocate(size * WORDS_PER_KIB, sizeof *words);
    for (unsigned i = 0; i < size * WORDS_PER_KIB; i += 8)
        words[i] = i;
}

static unsigned run(unsigned size, unsigned seed) {
    unsigned long long count = size * WORDS_PER_KIB;
    unsigned sum = 0;
    for (int i = 0; i < UPDATES; i++) {
        unsigned random = next_random(&seed);
        sum += words[random * count >> 32] ^= random;
    }
    return sum;
}
