// `storms REPEATS` makes that many reads or writes at random indices of an array of WORDS words.

#include <stdlib.h>

static unsigned table[WORDS];

int main(int argc, char **argv) {
    unsigned state = 1, sum = 0;
    table[argc] = 1;
    for (int repeats = atoi(argv[1]); repeats > 0; repeats--) {
        state = state * 1664525 + 1013904223;
        unsigned index = (state >> 16) % WORDS;
#if WRITES
        table[index] = state;
#endif
#if READS
        sum += table[index];
#else
        sum += index;
#endif
    }
    return sum + table[argc] == 1u << 31;
}
