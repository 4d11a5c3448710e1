// A local whose address escapes on one path only, or is kept in memory, stays in step with its pointer.

#include "../support.h"

static int *watched;

static NOINLINE void bump(void) {
    if (watched)
        ++*watched;
}

static NOINLINE int count(int escapes) {
    int counter = 10;
    watched = escapes ? &counter : 0;
    for (int i = 0; i < 3; i++) {
        counter *= 2;
        bump();
    }
    watched = 0;
    return counter;
}

static NOINLINE int choose(int which, int a, int b) {
    int *chosen = which ? &a : &b, **indirect = &chosen;
    **indirect += 100;
    return a * 1000 + b;
}

int main(void) {
    printf("%d %d\n", count(opaque(0)), count(opaque(1)));
    printf("%d %d\n", choose(opaque(0), 1, 2), choose(opaque(1), 1, 2));
    return 0;
}
