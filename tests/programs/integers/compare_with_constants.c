// Comparisons with a constant on either side, at the places where adding an offset would wrap.

#include <limits.h>

#include "../support.h"

static volatile int values[] = {INT_MIN, INT_MIN + 1, -2, -1, 0, 1, 2, INT_MAX - 1, INT_MAX};

#define MARK(condition) if (condition) putchar('1'); else putchar('0')
#define AGAINST(x, k) MARK(x < k); MARK(x <= k); MARK(k < x); MARK(k <= x); MARK(x == k); MARK(k != x); putchar(' ')

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++) {
        int s = values[i];
        unsigned u = values[i];
        long long w = values[i] * 0x100000000LL;
        AGAINST(s, INT_MIN);
        AGAINST(s, -1);
        AGAINST(s, 0);
        AGAINST(s, INT_MAX);
        AGAINST(u, 0u);
        AGAINST(u, 0x80000000u);
        AGAINST(u, UINT_MAX);
        AGAINST(u + 2, 2u);
        AGAINST(w, LLONG_MIN);
        AGAINST(w, 0LL);
        AGAINST(w, 0x100000000LL);
        putchar('\n');
    }
    return 0;
}
