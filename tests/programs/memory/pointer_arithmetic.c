// Differences, comparisons and negative indices, on elements of several sizes.

#include "../support.h"

struct Odd { char bytes[7]; };

int main(void) {
    static struct Odd odds[9];
    double reals[5] = {0, 1, 2, 3, 4};
    short halves[6] = {10, 11, 12, 13, 14, 15};

    struct Odd *first = odds + opaque(2), *last = &odds[opaque(9)];
    printf("%d %d %d\n", (int)(last - first), (int)(first - last), (int)((char *)last - (char *)first));
    printf("%d%d%d%d\n", first < last, first >= last, first + 7 == last, last - 7 != first);

    double *end = reals + 5;
    printf("%d %d\n", (int)end[opaque(-1)], (int)*(end - (long long)opaque(4)));

    short *middle = halves + 3;
    signed char back = opaque(-2);
    unsigned char forward = opaque(2);
    printf("%d %d %d\n", middle[back], middle[forward], 1[middle]);
    for (short *p = halves + 6; p-- > halves + 1;)
        printf("%d ", *p);

    // The stack lies above 2^31, so addresses have to be compared as unsigned.
    printf("%d\n", (char *)end > (char *)reals && end != 0);
    return 0;
}
