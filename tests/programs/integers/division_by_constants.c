// Division and remainder by constants, which an optimiser may turn into shifts and products.

#include <limits.h>

#include "../support.h"

static volatile long long values[] = {
    0, 1, -1, 7, -7, 8, -8, 1000003, -1000003, INT_MAX, INT_MIN, UINT_MAX, LLONG_MAX, LLONG_MIN,
};

#define BY(k) absorb(x / (k)); absorb(x % (k))
#define DIVIDE(type)                                                                     \
    for (unsigned i = 0; i < COUNT(values); i++) {                                       \
        type x = values[i];                                                              \
        BY(1); BY(2); BY(3); BY(7); BY(8); BY(10); BY(641); BY(1 << 30);                 \
        BY(-2); BY(-3); BY(-8); BY(INT_MAX); BY(INT_MIN); BY(1u << 31); BY(1LL << 40);   \
    }                                                                                    \
    print_digest(#type)

int main(void) {
    DIVIDE(short);
    DIVIDE(int);
    DIVIDE(unsigned);
    DIVIDE(long long);
    DIVIDE(unsigned long long);
    return 0;
}
