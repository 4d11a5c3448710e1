// Sorting by Batcher's odd-even merges, which compare the same pairs whatever the elements are, and
// binary search.
#include "../string/chunk.h"
#include "oblivious.h"
#include <stdlib.h>

static void exchange(char *a, char *b, size_t size) {
    size_t at = 0;
    for (; at + HALF_CHUNK <= size; at += HALF_CHUNK) {
        uint32_t word = load_half(a + at);
        store_half(a + at, load_half(b + at));
        store_half(b + at, word);
    }
    for (; at < size; at++) {
        char byte = a[at];
        a[at] = b[at];
        b[at] = byte;
    }
}

void OBLIVIOUS(qsort)(void *elements, size_t count, size_t size,
                      int (*compare)(const void *, const void *)) {
    // The network is for the most elements that there can be. Each comparison puts the lesser first,
    // so those past the count stay where they are, as if they were the greatest.
    size_t most = size ? at_most(count, __fxa_object_extent(elements) / size) : 0;
    if (most < 2)
        return;
    // Where each element began. It breaks ties, so equal elements keep their order, as usual.
    size_t ranks[most];
    for (size_t i = 0; i < most; i++)
        ranks[i] = i;

    for (size_t run = 1; run < most; run *= 2) {
        for (size_t gap = run; gap; gap /= 2) {
            for (size_t i = 0, j = gap; j < most; i++, j++) {
                if (i / (2 * run) != j / (2 * run) || (gap < run) != ((i & gap) != 0))
                    continue;
                if (j >= count)
                    continue;
                char *a = (char *)elements + i * size, *b = (char *)elements + j * size;
                int order = compare(a, b);
                if ((order > 0) | ((order == 0) & (ranks[i] > ranks[j]))) {
                    exchange(a, b, size);
                    exchange((char *)&ranks[i], (char *)&ranks[j], sizeof *ranks);
                }
            }
        }
    }
}

void *OBLIVIOUS(bsearch)(const void *key, const void *elements, size_t count, size_t size,
                         int (*compare)(const void *, const void *)) {
    size_t low = 0, high = count;
    size_t most = size ? at_most(count, __fxa_object_extent(elements) / size) : 0;
    for (; most && low < high; most /= 2) {
        size_t middle = low + (high - low) / 2;
        char *element = (char *)elements + middle * size;
        int order = compare(key, element);
        if (order == 0)
            return element;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NULL;
}
