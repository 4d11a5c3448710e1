// Loop counters that wrap, count down past zero or step unevenly.

#include <limits.h>

#include "../support.h"

int main(void) {
    for (unsigned char c = opaque(250); c != 4; c++)
        absorb(c);
    print_digest("byte");
    for (short s = opaque(32760); s > 0; s += 3)
        absorb(s * 100000LL);
    print_digest("short");
    for (unsigned u = opaque(5); u < 10; u--)
        absorb(u * 0x80000001);
    print_digest("down");
    for (unsigned u = opaque(-10); u != 11; u += 7)
        absorb(u * 4ULL);
    print_digest("through zero");
    for (int i = INT_MAX - opaque(3);; i++) {
        absorb(i);
        if (i == INT_MAX)
            break;
    }
    print_digest("to the top");
    for (long long w = opaque(-2) * 0x80000000LL; w < 1LL << 33; w += 0x7fffffff)
        absorb(w);
    print_digest("wide");
    return 0;
}
