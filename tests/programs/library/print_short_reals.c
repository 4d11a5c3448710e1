// printf on each side of the range in which a real needs no bignum, and at its ties and leading zeros.

#include <stdio.h>

static volatile double values[] = {
    0x1p-8,  0x1.fffffffffffffp-9, 0x1p52, 0x1.fffffffffffffp52, 0x1p53, 0.5,      1.5,   2.5,
    0.00390626, 0.0049999, 0.005,  0.0625, 0.095, 0.9999996, 9.5, 99.95, 999999.4, 1e15, 1234.5675,
};

int main(void) {
    for (unsigned i = 0; i < sizeof values / sizeof *values; i++) {
        double x = values[i];
        printf("%.0f %.1f %.2f %f %.25f %.0e %.2e %.1g %g\n", x, x, x, x, x, x, x, x, x);
    }
}
