// Math results that must be exact, and the errors that set errno.

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdio.h>

static double opaque(double x) {
    volatile double held = x;
    return held;
}

static void show(const char *call, double result) {
    const char *error = errno == EDOM ? " EDOM" : errno == ERANGE ? " ERANGE" : "";
    printf("%s = %a%s\n", call, isnan(result) ? NAN : result, error);
}

#define SHOW(function, x, ...)                                                                     \
    (errno = 0, show(#function " " #x " " #__VA_ARGS__, function(opaque(x), ##__VA_ARGS__)))

int main(void) {
    static const double halves[] = {-2.5, -0.5,       -0.0,    0.49999999999999994,
                                    1.5,  0x1p52 + 1, INFINITY};
    for (size_t i = 0; i < sizeof halves / sizeof *halves; i++) {
        double x = opaque(halves[i]), whole, fraction = modf(x, &whole);
        printf("%.0f %.0f %.0f %.0f %.0f %g\n", floor(x), ceil(x), trunc(x), round(x), rint(x),
               fraction);
    }
    int exponent, quotient;
    double fraction = frexp(opaque(DBL_TRUE_MIN), &exponent),
           rest = remquo(opaque(-7), 2, &quotient);
    printf("%g %d %g %d %lld\n", fraction, exponent, rest, quotient, llround(opaque(-1e15 - 0.5)));

    printf("%g %a\n", pow(opaque(-0.0), -1), ldexp(opaque(3), -1075));

    SHOW(pow, 10, 22);
    SHOW(pow, -2, -3);
    SHOW(pow, -8, 0.5);
    SHOW(pow, -1, INFINITY);
    SHOW(powf, 10, 39);
    SHOW(exp, 710);
    SHOW(exp, -750);
    SHOW(exp2, -1022);
    SHOW(log, 0);
    SHOW(log, -1);
    SHOW(log2, 0x1p-1074);
    SHOW(log10, 1e15);
    SHOW(sqrt, -1);
    SHOW(cbrt, -27);
    SHOW(sin, -0.0);
    SHOW(cos, INFINITY);
    SHOW(acos, 2);
    SHOW(atanh, -1);
    SHOW(atan2, -0.0, -0.0);
    SHOW(tgamma, 6);
    SHOW(tgamma, -1);
    SHOW(lgamma, 2);
    SHOW(fmod, DBL_MAX, 0.1);
    SHOW(fmod, 1, 0);
    SHOW(ldexp, 1, 1024);
    SHOW(fma, 0.1, 10, -1);
    SHOW(fmaf, 4097, 4097, 0x1p-40f);
    SHOW(fmax, NAN, 1);
    SHOW(nextafterf, 1, 0);
    SHOW(copysignf, 2, -0.0f);

    union {
        unsigned long long bits;
        double value;
    } signalling = {0x7ff0000000000001};
    signalling.value = fma(opaque(2), 3, signalling.value);
    printf("fma quiets a NaN: %d\n", (int)(signalling.bits >> 51 & 1));
}
