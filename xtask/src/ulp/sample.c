// Calls each math function on special, hard and random arguments, and writes a record of each call.
#include "functions.h"
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define DEFINE_CALL(name, arity, ...)                                                              \
    static double call_##name(const double *x, int is_float) {                                     \
        return is_float ? name##f(ARGUMENTS_##arity(x)) : name(ARGUMENTS_##arity(x));              \
    }
FUNCTIONS(DEFINE_CALL)

#define ENTRY(name, arity, low, high, allowed) {call_##name, arity, low, high},
static const struct function {
    double (*call)(const double *, int);
    int arity;
    double low, high;
} functions[] = {FUNCTIONS(ENTRY)};

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static const double special[] = {0,       0.5,          1,        1.5,          2,
                                 3,       1e22,         FLT_MAX,  FLT_TRUE_MIN, DBL_MAX,
                                 DBL_MIN, DBL_TRUE_MIN, INFINITY, NAN};

static const double hard[] = {
    // The doubles nearest to a multiple of pi/2, and the bounds of each range reduction.
    0x1.6ac5b262ca1ffp849, 0x1.6c6cbc45dc8dep5, M_PI, M_PI_2, M_PI_4, 0x1p20,
    // Where exp, cosh, tgamma and erfc leave the range.
    709.782712893384, 745.1332191019411, 710.4758600739439, 171.6243769563027, 27.2260171111,
    // Zeros of lgamma.
    1, 2, 2.4570247382208006, 2.7476826467274127, 3.14358088834998, 3.955294284858598,
    4.039361839740537, 4.991544640560048, 9.000002755714823, 13.99999999998853, 17};

static uint64_t random_bits(void) {
    static uint64_t state = 88172645463325252;
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

static double uniform(double low, double high) {
    return low + (high - low) * ((random_bits() >> 11) * 0x1p-53);
}

static double any_number(int is_float) {
    uint64_t bits = random_bits();
    float narrow;
    double wide;
    memcpy(&narrow, &bits, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    return is_float ? narrow : wide;
}

static double random_argument(const struct function *function, int is_float) {
    double plain = uniform(function->low, function->high);
    double shrunk = ldexp(plain, -(int)(random_bits() % 60));
    switch (random_bits() % 8) {
    case 0: return any_number(is_float);
    case 1: return shrunk;
    case 2: return 1 + shrunk;
    case 3: return round(plain) + shrunk;
    case 4: return ldexp(plain, random_bits() % 60);
    default: return plain;
    }
}

static void call(struct record *record) {
    for (int i = 0; i < 3 && record->is_float; i++)
        record->arguments[i] = (float)record->arguments[i];
    record->result = functions[record->function].call(record->arguments, record->is_float);
    fwrite(record, sizeof *record, 1, stdout);
}

// Every combination of the special values, with both signs, from the given argument on.
static void try_special(struct record *record, int argument) {
    if (argument == functions[record->function].arity) {
        call(record);
        return;
    }
    for (int i = 0; i < 2 * COUNT(special); i++) {
        record->arguments[argument] = i % 2 ? -special[i / 2] : special[i / 2];
        try_special(record, argument + 1);
    }
}

static void try_hard(struct record *record) {
    for (int i = 0; i < 2 * COUNT(hard); i++) {
        for (int steps = -8; steps <= 8; steps++) {
            double x = i % 2 ? -hard[i / 2] : hard[i / 2];
            record->arguments[0] = x + ldexp(steps, ilogb(x) - (record->is_float ? 23 : 52));
            call(record);
        }
    }
}

static void try_random(struct record *record) {
    const struct function *function = &functions[record->function];
    double *x = record->arguments;
    for (int sample = 0; sample < SAMPLES; sample++) {
        for (int i = 0; i < function->arity; i++)
            x[i] = random_argument(function, record->is_float);
        // Powers that stay just within range, and sums that cancel.
        if (function->call == call_pow && sample % 2)
            x[1] = uniform(-1, 1) * (record->is_float ? 100 : 745) / log(x[0]);
        if (function->call == call_fma && sample % 2)
            x[2] = -x[0] * x[1];
        call(record);
    }
}

int main(void) {
    for (int i = 0; i < 2 * COUNT(functions); i++) {
        struct record record = {.function = i / 2, .is_float = i % 2};
        try_special(&record, 0);
        if (functions[record.function].arity == 1)
            try_hard(&record);
        try_random(&record);
    }
}
