// A pointer just past an array may be stepped back to any entry, also when the array is stormed.
// gcc-flags: -Wno-attributes

#include "../support.h"

int main(void) {
    __attribute__((fxa_entry)) int cells[4] = {1, 2, 3, 4};
    int *end = &cells[opaque(4)];
    end[-1] += 10;
    printf("%d %d\n", end[-1], cells[3]);
    return 0;
}
