// Numbers of about 106 bits, each the sum of two doubles (Dekker, 1971). The functions of math.h
// carry their sensitive steps in these, and round once at the end.
//
// In a constant, `high` is the exact value rounded to a double, and `low` what is left, rounded.
#ifndef TWOFOLD_H
#define TWOFOLD_H

typedef struct {
    double high, low;
} twofold;

static inline twofold exactly(double x) { return (twofold){x, 0}; }
static inline twofold negated(twofold x) { return (twofold){-x.high, -x.low}; }
static inline twofold times_power(twofold x, double power_of_two) {
    return (twofold){x.high * power_of_two, x.low * power_of_two};
}

// The exact sum, given |x| >= |y|.
static inline twofold ordered_sum(double x, double y) {
    double sum = x + y;
    return (twofold){sum, y - (sum - x)};
}

static inline twofold exact_sum(double x, double y) {
    double sum = x + y, from_y = sum - x;
    return (twofold){sum, (x - (sum - from_y)) + (y - from_y)};
}

// The leading 26 bits. The rest fit in 26 more, so products of halves are exact.
static inline double upper_half(double x) {
    double spread = x * (0x1p27 + 1);
    return spread - (spread - x);
}

// Exact while the operands and the product lie between about 2^-960 and 2^990.
static inline twofold exact_product(double x, double y) {
    double x1 = upper_half(x), x2 = x - x1, y1 = upper_half(y), y2 = y - y1, product = x * y;
    return (twofold){product, x1 * y1 - product + x1 * y2 + x2 * y1 + x2 * y2};
}

static inline twofold plus(twofold x, double y) {
    twofold sum = exact_sum(x.high, y);
    return ordered_sum(sum.high, sum.low + x.low);
}

static inline twofold add(twofold x, twofold y) {
    twofold sum = exact_sum(x.high, y.high);
    return ordered_sum(sum.high, sum.low + (x.low + y.low));
}

static inline twofold subtract(twofold x, twofold y) { return add(x, negated(y)); }

static inline twofold times(twofold x, double y) {
    twofold product = exact_product(x.high, y);
    return ordered_sum(product.high, product.low + x.low * y);
}

static inline twofold multiply(twofold x, twofold y) {
    twofold product = exact_product(x.high, y.high);
    return ordered_sum(product.high, product.low + (x.high * y.low + x.low * y.high));
}

static inline twofold divide(twofold x, twofold y) {
    double quotient = x.high / y.high;
    twofold back = exact_product(quotient, y.high);
    return ordered_sum(quotient,
                       (x.high - back.high - back.low + x.low - quotient * y.low) / y.high);
}

static inline twofold square_root(twofold x) {
    double root = __builtin_sqrt(x.high);
    if (root == 0)
        return x;
    twofold back = exact_product(root, root);
    return ordered_sum(root, (x.high - back.high - back.low + x.low) / (2 * root));
}

#endif
