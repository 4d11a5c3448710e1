// Each call of a recursive function keeps its own array, while all of them write to a global one.

#include "../support.h"

static int visits[5];

static int second(int depth);

static NOINLINE int first(int depth) {
    int own[4] = {depth, depth + 1, depth + 2, depth + 3};
    own[opaque(depth) % 4] *= 10;
    visits[depth % 5]++;
    if (depth > 0)
        own[(depth + 1) % 4] += second(depth - 1) + first(depth / 2);
    return own[0] + 2 * own[1] + 3 * own[2] + own[opaque(3)];
}

static NOINLINE int second(int depth) {
    char own[6] = {1, 2, 3, 4, 5, 6};
    own[opaque(depth) % 6] = depth;
    int inner = first(depth);
    return inner % 100 + own[opaque(depth) % 6] + own[opaque(5)];
}

int main(void) {
    printf("%d\n", first(6));
    for (int i = 0; i < 5; i++)
        printf("%d\n", visits[i]);
    return 0;
}
