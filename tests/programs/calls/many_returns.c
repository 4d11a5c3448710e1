// Functions that return from many places, whose results must all get one offset.

#include "../support.h"

static NOINLINE long long classify(int x, long long wide) {
    if (x < 0)
        return wide;
    if (x == 0)
        return 0;
    for (int divisor = 2; divisor < x; divisor++) {
        if (x % divisor == 0) {
            switch (divisor) {
            case 2: return -1;
            case 3: return classify(x / 3, wide + 1);
            }
            return wide * divisor;
        }
    }
    return x;
}

static NOINLINE int same(int x) { return x; }

int main(void) {
    for (int x = -1; x < 37; x += x < 3 ? 1 : 2)
        printf("%lld ", classify(same(same(x)), 1LL << 35));
    putchar('\n');
    return 0;
}
