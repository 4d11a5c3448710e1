// The sign of zero, which rules out many tempting simplifications.

#include "../support.h"

static volatile double values[] = {0.0, -0.0, 2.0, -2.0};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++) {
        double x = values[i];
        float y = values[i];
        double results[] = {x + 0.0, x - 0.0, 0.0 - x, -x, x * 0.0, x - x, x * -1.0, 1 / x, x == 0 ? 0.0 : x, y + 0, -y};
        for (unsigned j = 0; j < COUNT(results); j++)
            printf("%03x ", (unsigned)(double_bits(results[j]) >> 52));
        printf("%d%d%d\n", x == 0, !x, x < 0);
    }
    return 0;
}
