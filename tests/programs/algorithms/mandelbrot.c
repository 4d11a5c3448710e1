// Draws the Mandelbrot set in single precision, with complex numbers as structs.

#include <stdio.h>

typedef struct { float re, im; } Complex;

static Complex square_plus(Complex z, Complex c) {
    return (Complex){z.re * z.re - z.im * z.im + c.re, 2 * z.re * z.im + c.im};
}

int main(void) {
    for (int row = -4; row <= 4; row++) {
        for (int column = -20; column < 8; column++) {
            Complex c = {column / 10.0f, row / 4.0f}, z = c;
            int turns = 0;
            for (; turns < 9 && z.re * z.re + z.im * z.im <= 4; turns++)
                z = square_plus(z, c);
            putchar("_.,:;-=+*#"[turns]);
        }
        putchar('\n');
    }
    return 0;
}
