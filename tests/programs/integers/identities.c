// Expressions that look like algebraic identities, of which only some are.

#include "../support.h"

static volatile unsigned values[] = {0, 1, 5, 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++) {
        unsigned x = values[i], y = values[(i + 3) % COUNT(values)];
        printf("%x %x %x %x ", x - x, x ^ x, x + x, x + y - x);
        printf("%x %x %x %x ", x * 2 / 2, x / 2 * 2, 0 - (0 - x), 5 - x - (5 - y));
        printf("%d%d%d%d ", x + 1 > x, x - y > 0, x + 3 < y + 3, x * 2 == y * 2);
        printf("%x %x %llx\n", (x & y) | (x & ~y), ~x + 1, (unsigned long long)(x + 1) - 1);
    }
    return 0;
}
