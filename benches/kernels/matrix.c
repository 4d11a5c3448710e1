// Floating point: the product of two square matrices of doubles.
// size: 48

#include "kernel.h"

static double *left, *right, *product;

static void prepare(unsigned size) {
    left = allocate(size * size, sizeof *left);
    right = allocate(size * size, sizeof *right);
    product = allocate(size * size, sizeof *product);
    unsigned seed = 1;
    for (unsigned i = 0; i < size * size; i++) {
        left[i] = next_random(&seed) % 1000 / 999.0;
        right[i] = next_random(&seed) % 1000 / 999.0;
    }
}

static unsigned run(unsigned size, unsigned seed) {
    left[seed % (size * size)] = seed % 1000 / 999.0;
    double total = 0;
    for (unsigned row = 0; row < size; row++) {
        for (unsigned column = 0; column < size; column++) {
            double sum = 0;
            for (unsigned k = 0; k < size; k++)
                sum += left[row * size + k] * right[k * size + column];
            total += product[row * size + column] = sum;
        }
    }
    return (total / (size * size) + product[seed % (size * size)]) * 1e4;
}
