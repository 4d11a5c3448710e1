// Ackermann's function, as traced in P. T. Breuer, "Compiled Obfuscation for Data Structures in Encrypted Computing".
// Prints A(3, 1), or A(m, n) when given two arguments.

#include <stdio.h>
#include <stdlib.h>

int A(int m, int n) {
    if (m == 0)
        return n + 1;
    if (n == 0)
        return A(m - 1, 1);
    return A(m - 1, A(m, n - 1));
}

int main(int argc, char **argv) {
    int m = argc > 2 ? atoi(argv[1]) : 3;
    int n = argc > 2 ? atoi(argv[2]) : 1;
    printf("%d\n", A(m, n));
    return 0;
}
