// A factorial in base 10^9, and powers modulo a large prime.

#include <stdio.h>

enum { BASE = 1000000000 };

static unsigned power_mod(unsigned base, unsigned exponent, unsigned modulus) {
    unsigned long long result = 1, square = base;
    for (; exponent; exponent >>= 1, square = square * square % modulus)
        if (exponent & 1)
            result = result * square % modulus;
    return result;
}

int main(void) {
    unsigned digits[20] = {1};
    int length = 1;
    for (unsigned factor = 2; factor <= 100; factor++) {
        unsigned long long carry = 0;
        for (int i = 0; i < length; i++, carry /= BASE) {
            carry += (unsigned long long)digits[i] * factor;
            digits[i] = carry % BASE;
        }
        if (carry)
            digits[length++] = carry;
    }
    printf("%u", digits[--length]);
    while (length--)
        printf("%09u", digits[length]);
    printf("\n%u %u\n", power_mod(3, 4294967290u, 4294967291u), power_mod(123456789, 987654321, 4294967291u));
    return 0;
}
