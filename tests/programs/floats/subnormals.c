// Gradual underflow and overflow to infinity.

#include "../support.h"

#define WALK(type, bits, factor)                         \
    do {                                                 \
        type x = opaque(3);                              \
        int steps = 0;                                   \
        for (; x * (type)factor != x; x *= (type)factor) { \
            absorb(bits(x));                             \
            steps++;                                     \
        }                                                \
        printf("%d steps to %llx, ", steps, (unsigned long long)bits(x)); \
        print_digest(#type);                             \
    } while (0)

int main(void) {
    WALK(float, float_bits, 0.3);
    WALK(float, float_bits, 7);
    WALK(double, double_bits, 0.03);
    WALK(double, double_bits, 70);
    return 0;
}
