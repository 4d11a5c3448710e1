// Local, static and global arrays of each element size and of several dimensions, at run-time indices.

#include "../support.h"

signed char bytes[7] = {-1, 2, -3, 4, -5, 6, -7};
short halves[3][3];
long long cube[2][2][3];

static NOINLINE double remember(int at, double value) {
    static double seen[4] = {0.5, 1.5};
    double old = seen[at];
    seen[at] += value;
    return old;
}

int main(void) {
    unsigned char local[5] = "abcd";
    float scales[3] = {1, 2};
    for (int turn = 0; turn < 12; turn++) {
        int i = opaque(turn * 5 + 1);
        bytes[i % 7] -= local[i % 5]++;
        halves[i % 3][turn % 3] += bytes[turn % 7] * 300;
        cube[i % 2][turn / 6][i % 3] += (long long)halves[turn % 3][i % 3] * 0x123456789;
        scales[i % 3] += remember(i % 4, turn * 0.25);
    }
    for (int i = 0; i < 7; i++)
        printf("%d %d %d %g\n", bytes[i], local[i % 5], halves[i / 3][i % 3], scales[i % 3]);
    for (int i = 0; i < 12; i++)
        printf("%lld\n", cube[i / 6][i / 3 % 2][i % 3]);
    return 0;
}
