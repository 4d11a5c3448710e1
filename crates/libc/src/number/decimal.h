// Decimal numbers, and exact conversion between them and binary.
#ifndef DECIMAL_H
#define DECIMAL_H

#include "binary.h"

// Neither a double nor the midpoint of two has more than 768 significant digits. The rest is room
// for a last group of nine.
enum { MAX_DIGITS = 780 };

// The number 0.digits * 10^point. The first digit is not '0', so zero has none.
struct decimal {
    int point;
    int count;
    char digits[MAX_DIGITS];
};

enum counting { SIGNIFICANT_DIGITS, DECIMAL_PLACES };

// Rounds a finite magnitude to that many digits or places, ties to even, and drops trailing zeros.
void __fxa_to_decimal(struct decimal *result, double x, int digits, enum counting);

// The nearest float or double, ties to even. Sets errno if out of range.
double __fxa_from_decimal(const struct decimal *number, enum precision);

#endif
