// The random number generators give the sequences of the native build.

#include <stdio.h>
#include <stdlib.h>

static void show(void) {
    for (int i = 0; i < 4; i++)
        printf("%d ", rand());
    printf("%ld\n", random());
}

int main(void) {
    show();
    static const unsigned seeds[] = {0, 42, 0x7fffffff, 0xdeadbeef};
    for (int i = 0; i < 4; i++) {
        srand(seeds[i]);
        show();
    }
    srand48(-5);
    printf("%a ", drand48());
    printf("%ld ", lrand48());
    printf("%ld\n", mrand48());
}
