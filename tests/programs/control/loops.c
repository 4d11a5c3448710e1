// Each kind of loop, with no turn, one and many, and with break and continue.

#include "../support.h"

static NOINLINE void run(int n) {
    int i, sum = 0;
    for (i = 0; i < n; i++) {
        if (i % 3 == 1)
            continue;
        sum += i;
    }
    printf("%d %d, ", i, sum);

    while (i-- > 0)
        if ((sum -= i) < -5)
            break;
    printf("%d %d, ", i, sum);

    do {
        if (++i & 1)
            continue;
        sum *= 2;
    } while (i < n);
    printf("%d %d, ", i, sum);

    for (;;) {
        for (int j = 0; j < i; j++)
            if (j == 4)
                break;
            else
                sum++;
        if (--i < 0)
            break;
    }
    printf("%d\n", sum);
}

int main(void) {
    for (int n = 0; n < 20; n = n * 2 + 1)
        run(opaque(n));
    return 0;
}
