// Recursion: Takeuchi's function, and a backtracking count of the ways to place queens.
// size: 7

#include "kernel.h"

static void prepare(unsigned size) { (void)size; }

static int tak(int x, int y, int z) { return y < x ? tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) : z; }

static int place(unsigned board, unsigned columns, unsigned left, unsigned right) {
    if (columns == board)
        return 1;
    int ways = 0;
    for (unsigned open = board & ~(columns | left | right); open; open &= open - 1) {
        unsigned queen = open & -open;
        ways += place(board, columns | queen, (left | queen) << 1, (right | queen) >> 1);
    }
    return ways;
}

static unsigned run(unsigned size, unsigned seed) {
    // Shifting the arguments changes the answers but not the work.
    int shift = seed % 8;
    return tak(2 * size + shift, size + shift, size / 2 + shift) + place(((2u << size) - 1) << shift, 0, 0, 0);
}
