// Kahan's summation, which works only if the compiler does not reassociate.

#include "../support.h"

int main(void) {
    float plain = 0, sum = 0, lost = 0;
    double exact = 0;
    for (int i = opaque(1); i <= 2000; i++) {
        float term = 1.0f / i;
        plain += term;
        exact += term;
        float corrected = term - lost;
        float next = sum + corrected;
        lost = (next - sum) - corrected;
        sum = next;
    }
    printf("%08x %08x %08x\n", float_bits(plain), float_bits(sum), float_bits(exact));
    return 0;
}
