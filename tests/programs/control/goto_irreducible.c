// Loops with more than one way in.

#include "../support.h"

static NOINLINE long long tangle(int entry, int fuel) {
    long long total = 1;
    int a = 3, b = 5;
    if (entry == 1)
        goto second;
    if (entry == 2)
        goto third;
first:
    total = total * 3 + a++;
    if (total % 4 == 0)
        goto third;
second:
    total -= b;
    b ^= a;
    if (--fuel <= 0)
        return total + a;
    if (fuel & 1)
        goto first;
third:
    total += (long long)a << 30;
    if (--fuel > 0) {
        if (b & 2)
            goto second;
        goto first;
    }
    return total - b;
}

int main(void) {
    for (int entry = 0; entry < 3; entry++)
        printf("%lld %lld %lld\n", tangle(entry, opaque(1)), tangle(entry, opaque(6)), tangle(entry, opaque(15)));
    return 0;
}
