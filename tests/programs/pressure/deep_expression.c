// One expression whose pending operands outnumber the registers.

#include "many.h"

static volatile unsigned words[36];
static volatile double reals[36];

#define FILL(i, next, far) words[i] = next_random(); reals[i] = far - 10.5;
#define OPEN_WORD(i, next, far) words[i] * words[far] - (words[next] ^
#define OPEN_REAL(i, next, far) reals[i] / reals[far] - (reals[next] +
#define CLOSE(i, next, far) )

int main(void) {
    MANY(FILL)
    unsigned word = MANY(OPEN_WORD) 1 MANY(CLOSE);
    double real = MANY(OPEN_REAL) 1 MANY(CLOSE);
    printf("%u %016llx\n", word, double_bits(real));
    return 0;
}
