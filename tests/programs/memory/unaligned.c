// Loads and stores of each size at every alignment, across the ends of memory lines.

#include "../support.h"

struct __attribute__((packed, may_alias)) Half { short value; };
struct __attribute__((packed, may_alias)) Word { unsigned value; };
struct __attribute__((packed, may_alias)) Pair { unsigned long long value; };

static unsigned char buffer[300];

#define SWEEP(type)                                                  \
    for (unsigned i = 0; i + 8 < sizeof buffer; i++) {               \
        volatile type *here = (type *)(buffer + i), *ahead = (type *)(buffer + i + 1); \
        here->value = ahead->value * 3 + i;                          \
        absorb(ahead->value);                                        \
    }                                                                \
    print_digest(#type)

int main(void) {
    for (unsigned i = 0; i < sizeof buffer; i++)
        buffer[i] = next_random();
    SWEEP(struct Half);
    SWEEP(struct Word);
    SWEEP(struct Pair);
    return 0;
}
