// longjmp out of deep recursion, several times to one setjmp, past frames with live arrays.

#include <setjmp.h>

#include "../support.h"

static jmp_buf handler;

static NOINLINE int search(int depth, int goal) {
    int path[4] = {depth, depth + 1, depth + 2, depth + 3};
    if (path[opaque(2)] == goal)
        longjmp(handler, depth);
    return depth < 20 ? search(depth + 1, goal) + path[depth % 4] : 0;
}

int main(void) {
    static int totals[3];
    volatile int attempts = 0;
    long long constant = opaque(7) * 0x100000001LL;
    switch (setjmp(handler)) {
    case 0: puts("start"); break;
    case 1: puts("zero becomes one"); break;
    case 9: puts("nine"); break;
    default: puts("another"); break;
    }
    totals[attempts % 3] += attempts + 1;
    static const int goals[] = {2, 11, 15, 99};
    int result = search(0, goals[attempts++]);
    printf("%d %d %d %d %llx\n", result, totals[0], totals[1], totals[2], constant);
    return 0;
}
