// Division by zero and the overflow of division give the instruction set's results, since a trap would be an oracle.
// fxa-only: C leaves these undefined, and x86 traps

#include <limits.h>
#include <stdio.h>

int main(void) {
    volatile int zero = 0, minus_one = -1, least = INT_MIN, seven = 7;
    volatile long long wide_least = LLONG_MIN;
    printf("%d %d\n", seven / zero, seven % zero);
    printf("%u %u\n", (unsigned)seven / zero, (unsigned)seven % zero);
    printf("%d %d\n", least / minus_one, least % minus_one);
    printf("%lld %lld\n", wide_least / zero, wide_least % zero);
    printf("%lld %lld\n", wide_least / minus_one, wide_least % minus_one);
    return 0;
}
