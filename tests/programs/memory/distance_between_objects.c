// A pointer that is moved by the distance to another object, worked out in integers, reaches that object.
// fxa-only: gcc gives this at -O0, and at -O2 takes the pointer to stay in its object

#include "../support.h"
#include <stdint.h>

static int first[4] = {1, 2, 3, 4};

int main(void) {
    int second[4] = {5, 6, 7, 8};
    char *start = (char *)first;
    uintptr_t distance = (uintptr_t)second - (uintptr_t)start;
    ((int *)(start + distance))[opaque(2)] = 70;
    printf("%d %d\n", first[2], second[2]);
    return 0;
}
