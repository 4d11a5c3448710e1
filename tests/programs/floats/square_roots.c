// The square root instruction beside Newton's iteration.

#include <math.h>

#include "../support.h"

static double newton(double x) {
    double root = x > 1 ? x : 1;
    for (double next; (next = (root + x / root) / 2) < root;)
        root = next;
    return root;
}

int main(void) {
    static volatile double values[] = {2, 0.5, 144, 1e-20, 12345.678, 1e30};
    for (unsigned i = 0; i < COUNT(values); i++) {
        double x = values[i];
        printf("%016llx %016llx %08x\n", double_bits(sqrt(x)), double_bits(newton(x)), float_bits(sqrtf(fabsf(-x))));
    }
    volatile double minus_zero = -0.0, minus_one = -1;
    printf("%016llx %016llx\n", double_bits(sqrt(minus_zero)), double_bits(sqrt(minus_one)));
    return 0;
}
