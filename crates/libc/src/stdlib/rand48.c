// The 48-bit linear congruential generator that POSIX specifies.
#include <stdint.h>
#include <stdlib.h>

static uint64_t state;

static uint64_t step(void) { return state = (state * 0x5DEECE66D + 0xB) & 0xFFFFFFFFFFFF; }

void srand48(long seed) { state = (uint64_t)(uint32_t)seed << 16 | 0x330E; }
double drand48(void) { return step() * 0x1p-48; }
long lrand48(void) { return step() >> 17; }
long mrand48(void) { return (int32_t)(step() >> 16); }
