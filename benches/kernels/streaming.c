// Reads and rewrites every word in order, in far more memory than the processor's cache.
// data-kib: 4096

#include "kernel.h"

enum { WORDS_PER_KIB = 256 };

static unsigned *words;

static void prepare(unsigned size) { words = allocate(size * WORDS_PER_KIB, sizeof *words); }

static unsigned run(unsigned size, unsigned seed) {
    unsigned count = size * WORDS_PER_KIB, sum = 0;
    for (unsigned i = 0; i < count; i++) {
        sum += words[i];
        words[i] = words[i] * 3 + (seed ^ i);
    }
    return sum;
}
