// Sorting by Batcher's odd-even merges, which compare the same pairs whatever the elements are.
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
    if (count < 2)
        return;
    // Where each element began. It breaks ties, so equal elements keep their order, as usual.
    size_t ranks[count];
    for (size_t i = 0; i < count; i++)
        ranks[i] = i;

    for (size_t run = 1; run < count; run *= 2) {
        for (size_t gap = run; gap; gap /= 2) {
            for (size_t i = 0, j = gap; j < count; i++, j++) {
                if (i / (2 * run) != j / (2 * run) || (gap < run) != ((i & gap) != 0))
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
