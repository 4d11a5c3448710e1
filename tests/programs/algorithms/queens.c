// Counts the ways to place n queens, by backtracking over bit masks.

#include <stdio.h>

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

int main(void) {
    for (int n = 1; n <= 7; n++)
        printf("%d\n", place((1u << n) - 1, 0, 0, 0));
    return 0;
}
