// longjmp returns to its setjmp from any depth, and frees the arrays that it leaves.

#include <setjmp.h>
#include <stdio.h>

static jmp_buf outer, inner;

static void descend(int depth, jmp_buf target, int value) {
    volatile char large[1000000 + depth];
    large[depth] = 1;
    if (depth)
        descend(depth - large[depth], target, value);
    longjmp(target, value);
}

int main(void) {
    volatile int jumps = 0;
    switch (setjmp(outer)) {
    case 0: break;
    case 1: printf("zero became one after %d jumps\n", jumps); return 0;
    default: return 1;
    }
    // Together these arrays are several times the size of the stack.
    if (setjmp(inner) != 0)
        jumps++;
    descend(2, jumps < 30 ? inner : outer, jumps < 30 ? 5 : 0);
}
