// The paper's example, over a range of arguments.

#include <stdio.h>

static int ackermann(int m, int n) {
    if (m == 0)
        return n + 1;
    if (n == 0)
        return ackermann(m - 1, 1);
    return ackermann(m - 1, ackermann(m, n - 1));
}

int main(void) {
    for (int m = 0; m <= 3; m++)
        for (int n = 0; n <= 3; n++)
            printf("%d%c", ackermann(m, n), n < 3 ? ' ' : '\n');
    return 0;
}
