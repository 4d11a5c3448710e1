// The value that main returns is the exit status.
// status: 42

#include <stdio.h>

int main(void) {
    puts("returning");
    return 42;
}
