// Powers: x^y = e^(y ln x), and the special cases of Annex F.
#include "kernels.h"

static bool is_integer(double x) { return trunc(x) == x; }
static bool is_odd(double x) { return is_integer(x) && !is_integer(x / 2); }

// For x >= 0 and y other than 0.
static double power_of_magnitude(double x, double y) {
    if (x == 1)
        return 1;
    if (x == 0 && y < 0 && isfinite(y))
        return range_error(HUGE_VAL);
    if (x == 0 || isinf(x) || isinf(y))
        return (x > 1) == (y > 0) ? HUGE_VAL : 0;
    if (y == 2)
        return check_range(x * x);
    if (y == 0.5)
        return __builtin_sqrt(x);
    twofold log = __fxa_log(exactly(x));
    // The exact product would overflow only where the result is far out of range.
    return __fxa_exp(magnitude(y) > 0x1p100 ? exactly(log.high * y) : times(log, y));
}

double pow(double x, double y) {
    if (y == 0 || x == 1)
        return 1;
    if (isnan(x) || isnan(y))
        return x + y;
    if (x < 0 && isfinite(x) && !is_integer(y))
        return domain_error(x);
    double power = power_of_magnitude(magnitude(x), y);
    return is_negative(x) && is_odd(y) ? -power : power;
}

OTHER_TYPES_2(pow)
