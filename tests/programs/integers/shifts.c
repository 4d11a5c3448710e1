// Shifts and rotations by every count, variable and constant.

#include "../support.h"

#define BY_CONSTANT(n) absorb(pair << n); absorb(pair >> n); absorb((long long)pair >> n); \
                       absorb(word << n % 32); absorb(word >> n % 32); absorb((int)word >> n % 32)

int main(void) {
    volatile unsigned word = 0x87654321;
    volatile unsigned long long pair = 0xfedcba9876543211;
    for (int n = 0; n < 32; n++) {
        absorb(word << n);
        absorb(word >> n);
        absorb((int)word >> n);
        absorb(word << n | word >> (-n & 31));
    }
    print_digest("32 bits");
    for (int n = 0; n < 64; n++) {
        absorb(pair << n);
        absorb(pair >> n);
        absorb((long long)pair >> n);
        absorb(pair >> n | pair << (-n & 63));
    }
    print_digest("64 bits");
    BY_CONSTANT(0);
    BY_CONSTANT(1);
    BY_CONSTANT(31);
    BY_CONSTANT(32);
    BY_CONSTANT(33);
    BY_CONSTANT(63);
    print_digest("constant");

    unsigned x = word;
    printf("%x %x %x %d\n", x << 20 << 20, x >> 20 >> 20, x << 8 >> 8, (int)(x << 26) >> 26);
    return 0;
}
