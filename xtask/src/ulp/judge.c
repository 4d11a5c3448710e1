// Compares records of math calls with the 113-bit results of libquadmath, and prints the greatest
// error of each function. A zero, infinity or NaN must be exactly the right one.
#include "functions.h"
#include <float.h>
#include <math.h>
#include <quadmath.h>
#include <stdio.h>

#define DEFINE_ORACLE(name, arity, ...)                                                            \
    static __float128 exact_##name(const double *x) { return name##q(ARGUMENTS_##arity(x)); }
FUNCTIONS(DEFINE_ORACLE)

#define ENTRY(name, arity, low, high, allowed) {#name, exact_##name, allowed},
static const struct function {
    const char *name;
    __float128 (*exact)(const double *);
    double allowed;
} functions[] = {FUNCTIONS(ENTRY)};

enum { FUNCTION_COUNT = sizeof functions / sizeof *functions };

static struct tally {
    long calls;
    double error;
    struct record worst;
} tallies[FUNCTION_COUNT][2];

static double error_in_ulp(const struct record *record) {
    __float128 exact = functions[record->function].exact(record->arguments);
    double result = record->result, rounded = record->is_float ? (float)exact : (double)exact;
    if (isnan(rounded) || isnan(result))
        return isnan(rounded) && isnan(result) ? 0 : INFINITY;
    if (!signbit(rounded) != !signbit(result))
        return INFINITY;
    if (isinf(rounded) || exact == 0)
        return result == rounded ? 0 : INFINITY;
    int digits = record->is_float ? FLT_MANT_DIG : DBL_MANT_DIG;
    int least = record->is_float ? FLT_MIN_EXP : DBL_MIN_EXP, exponent = ilogbq(exact) + 1;
    return ldexpq(fabsq(result - exact), digits - (exponent > least ? exponent : least));
}

int main(void) {
    for (struct record record; fread(&record, sizeof record, 1, stdin);) {
        struct tally *tally = &tallies[record.function][record.is_float];
        double error = error_in_ulp(&record);
        tally->calls++;
        if (error > tally->error)
            *tally = (struct tally){tally->calls, error, record};
    }

    int failures = 0;
    printf("%-10s %8s %7s %7s\n", "function", "calls", "double", "float");
    for (int i = 0; i < FUNCTION_COUNT; i++) {
        const struct tally *both = tallies[i];
        printf("%-10s %8ld %7.3f %7.3f\n", functions[i].name, both[0].calls, both[0].error,
               both[1].error);
        for (const struct tally *tally = both; tally < both + 2; tally++) {
            if (tally->calls && tally->error <= functions[i].allowed)
                continue;
            const double *x = tally->worst.arguments;
            printf("  FAILED: (%a, %a, %a) gave %a\n", x[0], x[1], x[2], tally->worst.result);
            failures++;
        }
    }
    return failures != 0;
}
