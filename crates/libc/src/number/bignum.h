// Natural numbers large enough to convert any double between binary and decimal exactly.
#ifndef BIGNUM_H
#define BIGNUM_H

#include <stdbool.h>
#include <stdint.h>

// The largest is in strtod: 64 bits more than the 2,600 of the greatest power of five it divides
// by.
enum { BIGNUM_LIMBS = 88 };

// The most decimal digits that fit in a limb, and ten to that power.
enum { LIMB_DIGITS = 9, LIMB_POWER_OF_TEN = 1000000000 };

struct bignum {
    int count;                    // the last limb is not zero, so zero has none
    uint32_t limbs[BIGNUM_LIMBS]; // least significant first
};

static inline void bignum_trim(struct bignum *n) {
    while (n->count && !n->limbs[n->count - 1])
        n->count--;
}

static inline void bignum_set(struct bignum *n, uint64_t value) {
    n->count = 2;
    n->limbs[0] = value;
    n->limbs[1] = value >> 32;
    bignum_trim(n);
}

void __fxa_bignum_multiply_add(struct bignum *n, uint32_t factor, uint32_t addend);
void __fxa_bignum_shift_left(struct bignum *n, int bits);

// Returns the remainder.
uint32_t __fxa_bignum_divide(struct bignum *n, uint32_t divisor);

#endif
