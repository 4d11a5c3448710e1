// Pseudorandom numbers, not fit for secrets. The sequence is that of glibc, so that a program
// prints the same as its native build: x[n] = x[n - 31] + x[n - 3], seeded by Lehmer's generator.
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

enum { LONG_LAG = 31, SHORT_LAG = 3, HISTORY = 32, DISCARDED = 310 };

static uint32_t history[HISTORY];
static unsigned position;
static bool seeded;

static uint32_t step(void) {
    unsigned n = position++;
    return history[n % HISTORY] =
               history[(n - LONG_LAG) % HISTORY] + history[(n - SHORT_LAG) % HISTORY];
}

static void seed_with(unsigned seed) {
    const int64_t modulus = 0x7fffffff, multiplier = 16807;
    int32_t value = seed ? seed : 1;
    for (int i = 0; i < LONG_LAG; i++) {
        history[i] = value;
        value = (value * multiplier % modulus + modulus) % modulus;
    }
    for (int i = LONG_LAG; i < LONG_LAG + SHORT_LAG; i++)
        history[i % HISTORY] = history[i - LONG_LAG];
    position = LONG_LAG + SHORT_LAG;
    for (int i = 0; i < DISCARDED; i++)
        step();
    seeded = true;
}

static int draw(void) {
    if (!seeded)
        seed_with(1);
    return step() >> 1;
}

int rand(void) { return draw(); }
long random(void) { return draw(); }
void srand(unsigned seed) { seed_with(seed); }
void srandom(unsigned seed) { seed_with(seed); }
