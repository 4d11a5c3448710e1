// longjmp leaves calls that hold arrays and have written to others, which must then read correctly.

#include <setjmp.h>

#include "../support.h"

static jmp_buf back;
static int log_of[6];

static NOINLINE void work(volatile int *outer, int turn) {
    int scratch[3] = {turn, 2, 3};
    scratch[opaque(turn) % 3] += 5;
    log_of[turn] = scratch[opaque(0)];
    if (turn % 3 == 0)
        longjmp(back, turn + 1);
    outer[turn % 4] += scratch[opaque(1)];
    if (turn % 3 == 1)
        longjmp(back, turn + 1);
}

int main(void) {
    volatile int live[4] = {1, 2, 3, 4};
    volatile int turn = 0;
    if (setjmp(back))
        live[turn % 4] *= 2;
    while (turn < 6)
        work(live, turn++);
    for (int i = 0; i < 6; i++)
        printf("%d %d\n", log_of[i], live[i % 4]);
    return 0;
}
