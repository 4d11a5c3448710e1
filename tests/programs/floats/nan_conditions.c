// A NaN as a truth value, as a loop bound, and in the quiet comparison macros.

#include <math.h>

#include "../support.h"

int main(void) {
    volatile double zero = 0;
    double nan = zero / zero;
    float small_nan = nan;
    printf("%d %d %d %d\n", !nan, !!small_nan, nan && 1, nan ? 5 : 6);

    int turns = 0;
    for (double x = 0; x < nan; x++)
        turns++;
    for (float x = 0; !(x >= small_nan) && turns < 7; x++)
        turns++;
    printf("%d\n", turns);

    printf("%d %d %d ", isless(nan, zero), isgreaterequal(nan, zero), islessgreater(nan, zero));
    printf("%d %d %d\n", isunordered(zero, nan), isunordered(zero, zero), !!isnan(small_nan));
    return 0;
}
