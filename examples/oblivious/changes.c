// Change detection between two secret square images of one place, as from a satellite. It maps the
// pixels that changed along with a neighbour, since a lone one is noise, and counts them.
#include <fxa.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef SIDE
#define SIDE 12
#endif
#define THRESHOLD 40

static uint8_t before[SIDE][SIDE], after[SIDE][SIDE];

static bool differs(int row, int column) {
    if (row < 0 || row >= SIDE || column < 0 || column >= SIDE)
        return false;
    return abs(after[row][column] - before[row][column]) > THRESHOLD;
}

static bool has_changed(int row, int column) {
    return differs(row, column) && (differs(row - 1, column) || differs(row + 1, column) ||
                                    differs(row, column - 1) || differs(row, column + 1));
}

int main(void) {
    fxa_read(before, sizeof before);
    fxa_read(after, sizeof after);

    int changed = 0;
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            char mark = '.';
            if (has_changed(row, column)) {
                mark = '#';
                changed++;
            }
            putchar(mark);
        }
        putchar('\n');
    }
    printf("%d pixels changed\n", changed);
    return 0;
}
