// Designators, elided braces, overriding and ranges, in static and automatic objects alike.

#include "../support.h"

struct point { short x, y; };
struct shape {
    char name[4];
    struct point corners[2];
    union { int whole; unsigned char bytes[4]; };
    unsigned low : 3, : 2, high : 9;
};

#define CASES(storage)                                                                       \
    storage struct shape elided[] = {"abc", 1, 2, 3, 4, 5, 6, 7, "wxyz", {8}, {9}};            \
    storage struct shape picked = {.corners[1].y = 4, .bytes[2] = 1, 2, .high = 300, .name = {'n'}}; \
    storage struct shape redone = {.whole = -1, .corners = {{1, 2}, {3, 4}}, .corners[0] = {.y = 9}, .bytes = {7}}; \
    storage int ranges[] = {[2 ... 5] = 3, [4] = 8, 9, [9] = 1};                               \
    storage struct point grid[2][2] = {[0 ... 1][1].x = 6, [1][0] = {1, 2}};                   \
    show(elided, COUNT(elided)), show(&picked, 1), show(&redone, 1);                           \
    for (unsigned i = 0; i < COUNT(ranges); i++) printf("%d ", ranges[i]);                     \
    printf("| %d %d %d %d\n", grid[0][0].x, grid[0][1].x, grid[1][0].y, grid[1][1].x)

static NOINLINE void show(const struct shape *s, int count) {
    for (; count--; s++)
        printf("%.4s %d %d %d %d %x %d %d\n", s->name, s->corners[0].x, s->corners[0].y,
               s->corners[1].x, s->corners[1].y, s->whole, s->low, s->high);
}

int main(void) {
    { CASES(static); }
    { CASES(auto); }
    int calls = 0;
    int once[4] = {[0 ... 3] = ++calls};
    printf("%d %d\n", once[0] + once[3], calls);
    return 0;
}
