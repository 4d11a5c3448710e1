// The product of two matrices of doubles: arrays of two dimensions, with 64-bit entries.

#include <stdio.h>

enum { N = 5 };

static double left[N][N], right[N][N], product[N][N];

static void multiply(double result[N][N], double a[N][N], double b[N][N]) {
    for (int row = 0; row < N; row++) {
        for (int column = 0; column < N; column++) {
            double sum = 0;
            for (int k = 0; k < N; k++)
                sum += a[row][k] * b[k][column];
            result[row][column] = sum;
        }
    }
}

int main(void) {
    for (int row = 0; row < N; row++) {
        for (int column = 0; column < N; column++) {
            left[row][column] = row + column / 2.0;
            right[row][column] = row == column ? 2 : row - column;
        }
    }
    multiply(product, left, right);
    for (int row = 0; row < N; row++) {
        for (int column = 0; column < N; column++)
            printf("%7.1f", product[row][column]);
        putchar('\n');
    }
    return 0;
}
