// printf: exact digits, ties to even, and the styles e, f, g and a.

#include <float.h>
#include <math.h>
#include <stdio.h>

int main(void) {
    static const double values[] = {0.0,       -0.0,    0.5,  1.5,         2.5,       0.125, 0.1,
                                    9.9999995, 99999.5, 1e-5, 123456789.0, -INFINITY, NAN};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
        double x = values[i];
        printf("%f %.0f %#.0f %.2f %+010.2f %e %.0E %g %.1g %#G %-8g| %a %.0a %.2A\n", x, x, x, x,
               x, x, x, x, x, x, x, x, x, x);
    }
    printf("%.0f\n%.60f\n", DBL_MAX, 0.1);
    printf("%.17g %.20e %a %.1a\n", DBL_MIN, DBL_TRUE_MIN, DBL_TRUE_MIN, DBL_MAX);
    printf("%.3f %.3f %.1f %g %g %g\n", 0.0005, 0.0004, 0.05, 1e23, 999999.5, 0.0001);
    printf("%Lf %020a % .15a\n", 1.25L, -1.0, 1.0 / 3);
}
