// exit ends the run from any depth, and flushes an unfinished line.
// status: 7

#include <stdio.h>
#include <stdlib.h>

static int descend(int depth) {
    printf("%d ", depth);
    if (depth == 7)
        exit(depth);
    return descend(depth + 1) + 1;
}

int main(void) {
    descend(0);
    puts("not reached");
    return 0;
}
