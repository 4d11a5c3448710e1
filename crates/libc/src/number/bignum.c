// Arithmetic between a large number and one word.
#include "bignum.h"

void __fxa_bignum_multiply_add(struct bignum *n, uint32_t factor, uint32_t addend) {
    uint32_t carry = addend;
    for (int i = 0; i < n->count; i++) {
        uint64_t product = (uint64_t)n->limbs[i] * factor + carry;
        n->limbs[i] = product;
        carry = product >> 32;
    }
    if (carry)
        n->limbs[n->count++] = carry;
}

void __fxa_bignum_shift_left(struct bignum *n, int bits) {
    __fxa_bignum_multiply_add(n, 1u << bits % 32, 0);
    int whole_limbs = bits / 32;
    if (!n->count || !whole_limbs)
        return;
    n->count += whole_limbs;
    for (int i = n->count - 1; i >= 0; i--)
        n->limbs[i] = i < whole_limbs ? 0 : n->limbs[i - whole_limbs];
}

uint32_t __fxa_bignum_divide(struct bignum *n, uint32_t divisor) {
    uint32_t remainder = 0;
    for (int i = n->count - 1; i >= 0; i--) {
        uint64_t dividend = (uint64_t)remainder << 32 | n->limbs[i];
        n->limbs[i] = dividend / divisor;
        remainder = (uint32_t)dividend - n->limbs[i] * divisor;
    }
    bignum_trim(n);
    return remainder;
}
