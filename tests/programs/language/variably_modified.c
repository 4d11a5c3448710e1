// The sizes in variably modified types are computed once, where they are declared, and their room is given back.

#include <alloca.h>

#include "../support.h"

static NOINLINE int corner(int rows, int columns, int m[rows][columns]) { return m[rows - 1][columns - 1] + sizeof *m; }

static NOINLINE int kept(int turns) {
    int *first = 0;
    for (int turn = 0; turn < turns; turn++) {
        int *cell = alloca(sizeof *cell);
        *cell = turn + 40;
        if (!first) first = cell;
    }
    return *first;
}

int main(void) {
    int n = opaque(3);
    typedef int row[n++];
    n += 10;
    row m[2], *p = m;
    m[1][2] = 5;
    printf("%zu %zu %d %d\n", sizeof(row), sizeof m, (int)(&m[1] - p), corner(2, 3, m));
    size_t size = sizeof(char[n++]);
    printf("%zu %d %d\n", size, n, kept(5));

    // Two gigabytes, unless the jump frees the array.
    int turns = 0;
again: {
        volatile char large[opaque(1 << 20)];
        large[0] = 1;
        if ((turns += large[0]) < 2048) goto again;
    }
    printf("%d\n", turns);
    return 0;
}
