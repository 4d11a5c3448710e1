// Gaussian elimination with pivoting on a Hilbert matrix, whose answer shows every rounding.

#include <math.h>

#include "../support.h"

enum { N = 6 };

int main(void) {
    double storage[N][N + 1], *rows[N], answer[N];
    for (int i = 0; i < N; i++) {
        rows[i] = storage[i];
        for (int j = 0; j <= N; j++)
            rows[i][j] = j < N ? 1.0 / (i + j + 1) : opaque(1);
    }
    for (int k = 0; k < N; k++) {
        for (int i = k + 1; i < N; i++) {
            if (fabs(rows[i][k]) > fabs(rows[k][k])) {
                double *larger = rows[i];
                rows[i] = rows[k];
                rows[k] = larger;
            }
            for (int j = N; j >= k; j--)
                rows[i][j] -= rows[i][k] / rows[k][k] * rows[k][j];
        }
    }
    for (int i = N - 1; i >= 0; i--) {
        answer[i] = rows[i][N];
        for (int j = i + 1; j < N; j++)
            answer[i] -= rows[i][j] * answer[j];
        answer[i] /= rows[i][i];
        printf("%016llx\n", double_bits(answer[i]));
    }
    return 0;
}
