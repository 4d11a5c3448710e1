// Quicksort of random words, in far more memory than the processor's cache.
// data-kib: 4096

#include "kernel.h"

enum { WORDS_PER_KIB = 256 };

static unsigned *words;

static void prepare(unsigned size) { words = allocate(size * WORDS_PER_KIB, sizeof *words); }

static void quicksort(unsigned *first, unsigned *last) {
    while (first < last) {
        unsigned pivot = first[(last - first) / 2], *low = first, *high = last;
        for (;; low++, high--) {
            while (*low < pivot)
                low++;
            while (*high > pivot)
                high--;
            if (low >= high)
                break;
            unsigned held = *low;
            *low = *high;
            *high = held;
        }
        quicksort(first, high);
        first = high + 1;
    }
}

static unsigned run(unsigned size, unsigned seed) {
    unsigned count = size * WORDS_PER_KIB, checksum = 0;
    for (unsigned i = 0; i < count; i++)
        words[i] = next_random(&seed);
    quicksort(words, words + count - 1);
    for (unsigned i = 0; i < count; i++)
        checksum = checksum * 3 + words[i];
    return checksum;
}
