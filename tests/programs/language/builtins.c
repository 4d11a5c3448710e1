// The builtins for bits, checked arithmetic, floating-point classes and atomic access.

#include <limits.h>

#include "../support.h"

#define CHECKED(type, a, b)                                                      \
    do {                                                                         \
        type r;                                                                  \
        absorb(__builtin_add_overflow(a, b, &r)), absorb(r);                     \
        absorb(__builtin_sub_overflow(a, b, &r)), absorb(r);                     \
        absorb(__builtin_mul_overflow(a, b, &r)), absorb(r);                     \
    } while (0)

static volatile long long edges[] = {0, 1, -1, 128, INT_MAX, INT_MIN, UINT_MAX, 1LL << 32, LLONG_MAX, LLONG_MIN};

int main(void) {
    for (unsigned i = 0; i < COUNT(edges); i++) {
        long long a = edges[i];
        for (unsigned j = 0; j < COUNT(edges); j++) {
            long long b = edges[j];
            CHECKED(signed char, (int)a, (unsigned)b);
            CHECKED(long long, a, b);
            CHECKED(unsigned long long, (unsigned long long)a, b);
            CHECKED(long long, (unsigned)a, (unsigned)b);
        }
        absorb(__builtin_ffsll(a)), absorb(__builtin_clrsb(a)), absorb(__builtin_parityll(a));
        absorb(__builtin_bswap16(a)), absorb(__builtin_bswap64(a)), absorb(__builtin_popcount(a));
        if (a) absorb(__builtin_clzll(a)), absorb(__builtin_ctzll(a));
        print_digest("integers");
    }

    static volatile double reals[] = {-0.0, 1e-310, 1, -__builtin_inf(), __builtin_nan("")};
    for (unsigned i = 0; i < COUNT(reals); i++)
        printf("%d%d%d%d ", __builtin_fpclassify(0, 1, 2, 3, 4, reals[i]), __builtin_isinf_sign(reals[i]),
               __builtin_islessgreater(reals[i], 0.5f), __builtin_copysign(2, reals[i % 4]) < 0);

    int cell = 5, expected = 4;
    int old = __sync_fetch_and_add(&cell, 2);
    int failed = !__atomic_compare_exchange_n(&cell, &expected, 1, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
    int swapped = __sync_bool_compare_and_swap(&cell, expected, 9);
    printf("\n%d %d %d %d %d\n", old, failed, expected, swapped, cell);
    return __builtin_expect(!__builtin_constant_p(3 * 4), 0);
}
