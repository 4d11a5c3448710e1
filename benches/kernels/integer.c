// Integer arithmetic: a table-driven CRC, greatest common divisors and 64-bit mixing.
// size: 2000

#include "kernel.h"

static unsigned crc_table[256];

static void prepare(unsigned size) {
    (void)size;
    for (unsigned byte = 0; byte < 256; byte++) {
        unsigned crc = byte;
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
        crc_table[byte] = crc;
    }
}

static unsigned gcd(unsigned a, unsigned b) {
    while (b) {
        unsigned remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

static unsigned run(unsigned size, unsigned seed) {
    unsigned crc = ~0u;
    unsigned long long mixed = seed;
    for (unsigned i = 0; i < size; i++) {
        unsigned word = next_random(&seed);
        for (int shift = 0; shift < 32; shift += 8)
            crc = crc >> 8 ^ crc_table[(crc ^ word >> shift) & 255];
        mixed = (mixed ^ mixed >> 31) * 0x9e3779b97f4a7c15 + word;
        if (i % 8 == 0)
            mixed += gcd(word >> 16, crc >> 16);
    }
    return crc ^ mixed >> 32;
}
