// Variables that swap or rotate at a loop head, so that their trailers form cycles, and old values used after it.

#include "../support.h"

int main(void) {
    int a = 1, b = 2, c = 3, previous = 0, current = 0;
    long long p = 1LL << 32, q = -7;
    double x = 1, y = 2;
    for (int i = opaque(0); i < 11; i++) {
        int old_a = a;
        a = b, b = c, c = old_a;
        long long old_p = p;
        p = q, q = old_p;
        if (i % 3) {
            double old_x = x;
            x = y, y = old_x;
        }
        previous = current;
        current += a;
        absorb(p + c + (int)x);
    }
    printf("%d %d %d %d %d %lld %lld %d %d\n", a, b, c, previous, current, p, q, (int)x, (int)y);
    print_digest("turns");

    int first = opaque(5), second = first, third = first;
    while (first < 100) {
        third = second;
        second = first;
        first += third;
    }
    printf("%d %d %d\n", first, second, third);
    return 0;
}
