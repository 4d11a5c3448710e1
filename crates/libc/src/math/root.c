// Square and cube roots, and the hypotenuse.
#include "kernels.h"

double sqrt(double x) {
    if (x < 0)
        errno = EDOM;
    return __builtin_sqrt(x);
}

float sqrtf(float x) {
    if (x < 0)
        errno = EDOM;
    return __builtin_sqrtf(x);
}

long double sqrtl(long double x) { return sqrt(x); }

double cbrt(double x) {
    if (x == 0 || !isfinite(x))
        return x;
    int third = exponent_of(x) / 3;
    double a = scaled(magnitude(x), -3 * third);
    // The bits of a double are nearly its logarithm, so a third of them is within 6% of the root.
    double root = from_bits(bits_of(a) / 3 + bits_of(1) / 3 * 2);
    for (int halley_steps = 0; halley_steps < 2; halley_steps++) {
        double cube = root * root * root;
        root *= (cube + 2 * a) / (2 * cube + a);
    }
    double excess = plus(times(exact_product(root, root), root), -a).high;
    return times_sign_of(x, root - excess / (3 * root * root)) * power_of_two(third);
}

double hypot(double x, double y) {
    if (isinf(x) || isinf(y))
        return HUGE_VAL;
    if (x == 0 || y == 0 || isnan(x) || isnan(y))
        return magnitude(x) + magnitude(y);
    int exponent = exponent_of(magnitude(x) > magnitude(y) ? x : y);
    x = scaled(x, -exponent);
    y = scaled(y, -exponent);
    twofold length = square_root(add(exact_product(x, x), exact_product(y, y)));
    return check_range(scaled(length.high, exponent));
}

OTHER_TYPES(cbrt)
OTHER_TYPES_2(hypot)
