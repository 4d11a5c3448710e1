// && and || evaluate only what they must, at every level of a condition, for every assignment of its leaves.

#include "../support.h"

static int bits;

static int leaf(int which) {
    absorb(which);
    return bits >> which & 1;
}

#define A leaf(0)
#define B leaf(1)
#define C leaf(2)
#define D leaf(3)

#define TABULATE(condition)                    \
    for (bits = 0; bits < 16; bits++) {        \
        if (condition)                         \
            putchar('T');                      \
        else                                   \
            putchar('F');                      \
        putchar('0' + (condition));            \
    }                                          \
    print_digest("")

int main(void) {
    TABULATE(A && B && C && D);
    TABULATE(A || B || C || D);
    TABULATE((A || B) && !(C || D));
    TABULATE(!(!A && B) || (C && !D));
    TABULATE(A ? B && C : !!D || B);
    TABULATE((A, B) && (C ? 0 : 1) && (D || 0));
    return 0;
}
