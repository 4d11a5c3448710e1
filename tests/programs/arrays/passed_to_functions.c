// One function serves several arrays, through pointers that move, are chosen, returned and kept in structs.

#include <string.h>

#include "../support.h"

struct Span {
    int *start, count;
};

static int evens[6], odds[5];

static NOINLINE void fill(int *to, int *end, int first) {
    while (to != end) {
        *to++ = first;
        first += 2;
    }
}

static NOINLINE int *largest(struct Span span) {
    int *best = span.start;
    for (int i = 1; i < span.count; i++)
        if (span.start[i] > *best)
            best = &span.start[i];
    return best;
}

static void negate(int *item) { *item = -*item; }

static NOINLINE void each(int *items, int count, void (*visit)(int *)) {
    for (int i = 0; i < count; i++)
        visit(items + i);
}

int main(void) {
    int copy[6];
    fill(evens, evens + 6, 0);
    fill(odds, odds + 5, 1);
    for (int turn = 0; turn < 5; turn++) {
        int *either = opaque(turn) % 2 ? odds : evens + 1;
        *largest((struct Span){either, 5}) -= 7;
        either[turn] += 3;
    }
    memcpy(copy, evens, sizeof copy);
    memmove(copy + 1, copy, opaque(3) * sizeof(int));
    each(copy, 4, negate);
    for (int i = 0; i < 6; i++)
        printf("%d %d %d\n", evens[i], odds[i % 5], copy[i]);
    return 0;
}
