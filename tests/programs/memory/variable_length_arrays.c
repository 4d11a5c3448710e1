// Arrays whose sizes are known only at run time, in a loop, in recursion and as parameters.

#include "../support.h"

static NOINLINE int trace(int n, int matrix[n][n]) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += matrix[i][i];
    return sum;
}

static NOINLINE int nested(int depth) {
    char marks[depth + 1];
    marks[depth] = depth;
    return depth ? nested(depth - 1) * 2 + marks[depth] : 0;
}

int main(void) {
    for (int n = opaque(1); n < 6; n++) {
        int matrix[n][n];
        for (int i = 0; i < n * n; i++)
            matrix[i / n][i % n] = i;
        printf("%d %d %d\n", (int)sizeof matrix, nested(n), trace(n, matrix));
    }
    // 300 MB in all, unless each turn gives its space back.
    for (int turn = 0; turn < 300; turn++) {
        volatile char large[opaque(1000000)];
        large[999999] = turn;
        absorb(large[999999]);
    }
    print_digest("large");
    return 0;
}
