// Data written sparsely over many times the processor's cache comes back intact, and the rest reads as zero.

#include "../support.h"

enum { WORDS = 1 << 20, STRIDE = 131 };

static unsigned cells[WORDS];

int main(void) {
    for (unsigned i = 0; i < WORDS; i += STRIDE)
        cells[i] = i * 2654435761u;
    unsigned sum = 0, untouched = 0;
    for (unsigned i = 0; i + 1 < WORDS; i += STRIDE) {
        sum = sum * 31 + cells[i];
        untouched |= cells[i + 1];
    }
    printf("%08x %u\n", sum, untouched);
    return 0;
}
