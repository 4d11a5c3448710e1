// The paper's `restrict A int *p`, on variables and parameters.
// fxa-only: gcc does not have this syntax

#include "../support.h"

static int A[6];

static NOINLINE int sum(restrict A const int *from, int count) {
    int total = 0;
    while (count--)
        total += *from++;
    return total;
}

int main(void) {
    restrict A int *p = A + opaque(1);
    for (int i = 1; p < A + 6; i *= 2)
        *p++ = i;
    printf("%d %d\n", sum(A, 6), sum(p - 2, 2));
    return 0;
}
