// The paper's `restrict A`, on globals, locals, parameters and results.
// fxa-only: gcc has no `restrict A`

#include "../support.h"

static int A[8], B[2] = {100, 200};
restrict A int *cursor = A;

static restrict A int *fill(restrict A int *from, int count) {
    while (count--) *from++ = count;
    return from;
}

int main(void) {
    restrict B int *other = B + 1;
    cursor = fill(cursor + 1, opaque(4));
    restrict A int *back = opaque(1) ? cursor - 4 : A;
    printf("%d %d %d\n", *back, (int)(cursor - A), *other);
    return 0;
}
