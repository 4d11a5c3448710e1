// Carries and borrows between the halves of a 64-bit value, whose offsets are independent.

#include "../support.h"

typedef unsigned long long Pair;

static volatile Pair edges[] = {0xffffffff, 0x100000000, 0x7fffffffffffffff, 0xffffffff00000000, 0xffffffffffffffff};

int main(void) {
    for (unsigned i = 0; i < COUNT(edges); i++) {
        Pair x = edges[i];
        printf("%llx %llx %llx %llx %llx\n", x + 1, x - 1, -x, x + 0xffffffff, x - 0x100000001);
    }
    Pair counter = edges[0] - 3;
    for (int i = 0; i < 6; i++)
        printf("%llx\n", counter++);
    while (counter > 0xfffffffd)
        absorb(--counter);
    print_digest("down");
    return 0;
}
