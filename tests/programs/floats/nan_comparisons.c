// Each comparison and its negation, as a value and as a branch. With a NaN, `!(a < b)` is not `a >= b`.

#include <math.h>

#include "../support.h"

#define BOTH_WAYS(condition)                                   \
    putchar('0' + (condition));                                \
    if (condition) putchar('t'); else putchar('f');            \
    if (!(condition)) putchar('n'); else putchar('y');         \
    putchar(' ')

#define COMPARE_ALL(type)                                      \
    for (int i = 0; i < 3; i++) {                              \
        for (int j = 0; j < 3; j++) {                          \
            static volatile type values[] = {NAN, 1, INFINITY};\
            type a = values[i], b = values[j];                 \
            BOTH_WAYS(a == b); BOTH_WAYS(a != b);              \
            BOTH_WAYS(a < b);  BOTH_WAYS(a <= b);              \
            BOTH_WAYS(a > b);  BOTH_WAYS(a >= b);              \
            BOTH_WAYS(a == a); BOTH_WAYS(a < b || a >= b);     \
            putchar('\n');                                     \
        }                                                      \
    }

int main(void) {
    COMPARE_ALL(float)
    COMPARE_ALL(double)
    return 0;
}
