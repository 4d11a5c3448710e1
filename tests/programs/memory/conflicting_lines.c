// Many lines a large power of two apart compete for one set of the cache, and are written back again and again.

#include "../support.h"

enum { ROWS = 40, ROW_WORDS = 1 << 16 };

static unsigned rows[ROWS][ROW_WORDS];

int main(void) {
    for (int turn = 0; turn < 30; turn++)
        for (int row = 0; row < ROWS; row++)
            rows[row][turn % 3] += rows[(row + 7) % ROWS][(turn + 1) % 3] * 5 + row;
    for (int row = 0; row < ROWS; row++)
        absorb(rows[row][0] ^ rows[row][1] ^ rows[row][2]);
    print_digest("rows");
    return 0;
}
