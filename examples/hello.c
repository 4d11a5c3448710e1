// The smallest example: even this greeting is ciphertext to the operator.

#include <stdio.h>

int main(void) {
    puts("Hello, encrypted world!");
    return 0;
}
