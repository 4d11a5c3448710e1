// The limits and types in the headers agree with the native ones.

#include <fenv.h>
#include <float.h>
#include <inttypes.h>
#include <iso646.h>
#include <limits.h>
#include <locale.h>
#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <stdnoreturn.h>
#include <sys/types.h>
#include <tgmath.h>

#define TYPE_OF(x)                                                                                 \
    _Generic((x), int                                                                              \
             : "int", unsigned                                                                     \
             : "unsigned", long                                                                    \
             : "long", unsigned long                                                               \
             : "unsigned long", long long                                                          \
             : "long long", unsigned long long                                                     \
             : "unsigned long long", float                                                         \
             : "float", double                                                                     \
             : "double")
#define SHOW(x) printf("%s: %s %jd\n", #x, TYPE_OF(x), (intmax_t)(x))

int main(void) {
    SHOW(CHAR_MIN);
    SHOW(USHRT_MAX);
    SHOW(INT_MIN);
    SHOW(ULONG_MAX);
    SHOW(LLONG_MIN);
    SHOW(UINT16_MAX);
    SHOW(UINT32_C(1));
    SHOW(INT64_MAX);
    SHOW(INT_FAST16_MAX);
    SHOW(INTPTR_MIN);
    SHOW(SIZE_MAX);
    SHOW(WCHAR_MIN);
    SHOW((ssize_t)-1);
    SHOW((off_t)-1);
    SHOW(fabs(-2.0f));
    SHOW(pow(2.0f, 3));
    SHOW(llabs(-5) + abs(-2) + div(-7, 2).rem);
    printf("%a %a %a %a %d %d\n", FLT_MAX, FLT_EPSILON, DBL_MIN, DBL_EPSILON, DBL_DIG, FLT_MIN_EXP);
    printf("%s %s %d\n", setlocale(LC_ALL, NULL), localeconv()->decimal_point,
           fegetround() == FE_TONEAREST and not false);
}
