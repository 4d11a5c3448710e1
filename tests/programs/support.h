// What many test programs share: exact views of floating-point values, and a digest that stands for a long output.

#ifndef SUPPORT_H
#define SUPPORT_H

#include <stdio.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define NOINLINE __attribute__((noinline))

// All NaNs give the same bits, since their sign and payload depend on the machine.
static inline unsigned float_bits(float x) {
    union { float value; unsigned bits; } pun = {x};
    return x != x ? 0x7fc00000 : pun.bits;
}

static inline unsigned long long double_bits(double x) {
    union { double value; unsigned long long bits; } pun = {x};
    return x != x ? 0x7ff8000000000000 : pun.bits;
}

// Returns its argument, which the optimiser then knows nothing about.
static inline int opaque(int x) {
    volatile int copy = x;
    return copy;
}

static unsigned long long digest;

static inline void absorb(unsigned long long value) {
    digest = (digest ^ value) * 0x9e3779b97f4a7c15 + 1;
    digest ^= digest >> 29;
}

static inline void print_digest(const char *name) {
    printf("%s %016llx\n", name, digest);
    digest = 0;
}

static unsigned random_state = 2463534242;

static inline unsigned next_random(void) {
    random_state ^= random_state << 13;
    random_state ^= random_state >> 17;
    random_state ^= random_state << 5;
    return random_state;
}

#endif
