// A frame far larger than any displacement field, with live values on both sides of a call.

#include "../support.h"

static NOINLINE void mark(int *cells, int count, int value) {
    for (int i = 0; i < count; i += count / 7)
        cells[i] = value + i;
}

static NOINLINE int visit(int depth) {
    int before = opaque(depth), cells[70001], after = opaque(-depth);
    mark(cells, 70001, depth);
    int below = depth ? visit(depth - 1) : 0;
    return below + cells[0] + cells[70000] + before * 3 + after;
}

int main(void) {
    printf("%d\n", visit(4));
    return 0;
}
