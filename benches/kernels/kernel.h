// The frame of every kernel: `KERNEL SIZE REPEATS` prepares, runs that many times, and prints a checksum.
// Each run does the same amount of work, on data that depends on the run before.

#include <stdio.h>
#include <stdlib.h>

static void prepare(unsigned size);
static unsigned run(unsigned size, unsigned seed);

static inline unsigned next_random(unsigned *state) {
    *state = *state * 1664525 + 1013904223;
    return *state ^ *state >> 15;
}

static inline void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return memory;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: KERNEL SIZE REPEATS\n", stderr);
        return 2;
    }
    unsigned size = atoi(argv[1]), checksum = 1;
    prepare(size);
    for (int repeats = atoi(argv[2]); repeats > 0; repeats--)
        checksum = checksum * 31 + run(size, checksum);
    printf("%08x\n", checksum);
    return 0;
}
