// printf and strtod on random reals, and on decimals at and beside the halfway points of floats.
// Define ROUNDS for a longer run.

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef ROUNDS
#define ROUNDS 4
#endif

static uint64_t next(void) {
    static uint64_t state = 88172645463325252;
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

// Any finite double, or more often one of everyday size with few bits, whose decimals have ties.
static double any_double(void) {
    uint64_t bits = next();
    if (next() % 4)
        bits = (bits >> 12 & -1ull << bits % 53) | (1003 + next() % 50) << 52;
    if ((bits >> 52 & 0x7ff) == 0x7ff)
        bits ^= 0x7ffull << 52;
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

static void read_back(const char *text) {
    printf(" %a %a", strtod(text, NULL), strtof(text, NULL));
}

// The exact decimal halfway from a float to the next, then a little above it, then cut short.
static void read_near_tie(void) {
    uint32_t bits[2] = {next() % 0x7f7fffff};
    bits[1] = bits[0] + 1;
    float ends[2];
    memcpy(ends, bits, sizeof ends);
    char text[160];
    sprintf(text, "%.120e", ((double)ends[0] + ends[1]) / 2);
    read_back(text);
    char *exponent = strchr(text, 'e');
    exponent[-1] = '1';
    read_back(text);
    memmove(text + 3 + next() % 30, exponent, strlen(exponent) + 1);
    read_back(text);
}

int main(void) {
    for (int round = 0; round < ROUNDS; round++) {
        double x = any_double();
        int precision = next() % 25;
        char text[64];
        sprintf(text, "%.*e", precision, x);
        printf("%s %.*f %.*g %.*a", text, precision, x, precision, x, precision % 14, x);
        read_back(text);
        read_near_tie();
        putchar('\n');
    }
}
