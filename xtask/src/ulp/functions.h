// The functions that are measured, and the record of one call.

// Name, number of arguments, the interval most worth sampling, and the error allowed in ulp.
#define FUNCTIONS(F)                    \
    F(acos, 1, -1, 1, 2)                \
    F(acosh, 1, 1, 30, 2)               \
    F(asin, 1, -1, 1, 2)                \
    F(asinh, 1, -30, 30, 2)             \
    F(atan, 1, -8, 8, 2)                \
    F(atan2, 2, -8, 8, 2)               \
    F(atanh, 1, -1, 1, 2)               \
    F(cbrt, 1, -64, 64, 2)              \
    F(cos, 1, -50, 50, 2)               \
    F(cosh, 1, -30, 30, 2)              \
    F(erf, 1, -7, 7, 2)                 \
    F(erfc, 1, -7, 28, 2)               \
    F(exp, 1, -750, 750, 2)             \
    F(exp2, 1, -1100, 1100, 2)          \
    F(expm1, 1, -3, 3, 2)               \
    F(hypot, 2, -8, 8, 2)               \
    F(lgamma, 1, -25, 25, 2)            \
    F(log, 1, 0, 4, 2)                  \
    F(log10, 1, 0, 4, 2)                \
    F(log1p, 1, -1, 3, 2)               \
    F(log2, 1, 0, 4, 2)                 \
    F(pow, 2, 0, 150, 2)                \
    F(sin, 1, -50, 50, 2)               \
    F(sinh, 1, -30, 30, 2)              \
    F(tan, 1, -50, 50, 2)               \
    F(tanh, 1, -25, 25, 2)              \
    F(tgamma, 1, -190, 175, 2)          \
    F(ceil, 1, -9, 9, 0)                \
    F(copysign, 2, -9, 9, 0)            \
    F(fdim, 2, -9, 9, 0.5)              \
    F(floor, 1, -9, 9, 0)               \
    F(fma, 3, -9, 9, 0.5)               \
    F(fmod, 2, -99, 99, 0)              \
    F(logb, 1, -9, 9, 0)                \
    F(remainder, 2, -99, 99, 0)         \
    F(rint, 1, -9, 9, 0)                \
    F(round, 1, -9, 9, 0)               \
    F(sqrt, 1, 0, 9, 0.5)               \
    F(trunc, 1, -9, 9, 0)

#define ARGUMENTS_1(x) x[0]
#define ARGUMENTS_2(x) x[0], x[1]
#define ARGUMENTS_3(x) x[0], x[1], x[2]

struct record {
    int function; // its place in the list
    int is_float;
    double arguments[3];
    double result;
};
