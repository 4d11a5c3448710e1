// The exit status is the low byte of a large value.
// status: 52

#include <stdlib.h>

int main(void) {
    volatile int status = 0x1234;
    exit(status);
}
