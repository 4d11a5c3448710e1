// The inverse trigonometric functions, each as the angle of a point. With c the multiple of 1/16
// nearest to t, atan t = atan c + atan u, where u = (t - c) / (1 + t c) and |u| <= 1/32.
#include "kernels.h"

enum { STEPS = 16 };

// atan (j/16)
static const twofold steps[STEPS + 1] = {
    {0, 0},
    {0x1.ff55bb72cfdeap-5, -0x1.c934d86d23f1dp-60},
    {0x1.fd5ba9aac2f6ep-4, -0x1.cd37686760c17p-59},
    {0x1.7b97b4bce5b02p-3, 0x1.347b0b4f881cap-58},
    {0x1.f5b75f92c80ddp-3, 0x1.8ab6e3cf7afbdp-57},
    {0x1.362773707ebccp-2, -0x1.963a544b672d8p-57},
    {0x1.6f61941e4def1p-2, -0x1.c63aae6f6e918p-56},
    {0x1.a64eec3cc23fdp-2, -0x1.24dec1b50b7ffp-56},
    {0x1.dac670561bb4fp-2, 0x1.a2b7f222f65e2p-56},
    {0x1.0657e94db30dp-1, -0x1.d5b495f6349e6p-56},
    {0x1.1e00babdefeb4p-1, -0x1.928df287a668fp-58},
    {0x1.345f01cce37bbp-1, 0x1.1021137c71102p-55},
    {0x1.4978fa3269ee1p-1, 0x1.2419a87f2a458p-56},
    {0x1.5d58987169b18p-1, 0x1.0028e4bc5e7cap-57},
    {0x1.700a7c5784634p-1, -0x1.8c34d25aadef6p-56},
    {0x1.819d0b7158a4dp-1, -0x1.bf76229d3b917p-56},
    {0x1.921fb54442d18p-1, 0x1.1a62633145c07p-55},
};

// For t from 0 to 1.
static twofold arc_tangent(twofold t) {
    int j = t.high * STEPS + 0.5;
    double c = j * (1.0 / STEPS);
    twofold u = divide(plus(t, -c), plus(times(t, c), 1));
    double z = u.high * u.high;
    u.low -=
        u.high * z * (1.0 / 3 - z * (1.0 / 5 - z * (1.0 / 7 - z * (1.0 / 9 - z * (1.0 / 11)))));
    return add(steps[j], u);
}

// The angle of a point with y >= 0, neither far from the origin nor at it.
static double angle_of(twofold y, twofold x) {
    bool leftward = is_negative(x.high);
    if (leftward)
        x = negated(x);
    bool steep = y.high > x.high;
    twofold angle = arc_tangent(divide(steep ? x : y, steep ? y : x));
    if (steep)
        angle = subtract(HALF_PI, angle);
    return leftward ? subtract(PI, angle).high : angle.high;
}

static double upper_angle(double y, double x) {
    if (isinf(x) || isinf(y))
        return angle_of(exactly(isinf(y) != 0), exactly(with_sign_of(x, isinf(x) != 0)));
    if (y == 0)
        return is_negative(x) ? M_PI : 0;
    if (x > 0 && y / x < NEGLIGIBLE / 8)
        return check_range(y / x);
    int exponent = exponent_of(y > magnitude(x) ? y : x);
    return angle_of(exactly(scaled(y, -exponent)), exactly(scaled(x, -exponent)));
}

double atan2(double y, double x) {
    return isnan(x) || isnan(y) ? x + y : times_sign_of(y, upper_angle(magnitude(y), x));
}

double atan(double x) { return isnan(x) ? x : times_sign_of(x, upper_angle(magnitude(x), 1)); }

// The other side of a right triangle whose hypotenuse is 1.
static twofold complement(double x) { return square_root(plus(exact_product(x, -x), 1)); }

double asin(double x) {
    if (!(magnitude(x) <= 1))
        return domain_error(x);
    if (magnitude(x) < NEGLIGIBLE)
        return x;
    return times_sign_of(x, angle_of(exactly(magnitude(x)), complement(x)));
}

double acos(double x) {
    return magnitude(x) <= 1 ? angle_of(complement(x), exactly(x)) : domain_error(x);
}

OTHER_TYPES(asin)
OTHER_TYPES(acos)
OTHER_TYPES(atan)
OTHER_TYPES_2(atan2)
