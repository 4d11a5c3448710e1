// Reaching the end of main exits with 0, whatever was last computed.

#include <stdio.h>

int main(void) {
    printf("no return\n");
}
