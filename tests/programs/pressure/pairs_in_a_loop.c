// More live 64-bit integers and doubles than register pairs.

#include "many.h"

#define DECLARE(i, next, far) unsigned long long p##i = opaque(i) * 0x123456789ULL; double d##i = opaque(i);
#define STIR(i, next, far) p##i = p##i * 5 + (p##next ^ p##far >> 7); d##i = d##next * 0.75 - d##far / 3;
#define ABSORB(i, next, far) absorb(p##i + double_bits(d##i));

int main(void) {
    MANY(DECLARE)
    for (int turn = 0; turn < 12; turn++) {
        MANY(STIR)
    }
    MANY(ABSORB)
    print_digest("pairs");
    return 0;
}
