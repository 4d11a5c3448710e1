// A vector that grows by realloc, among other allocations that come and go.

#include <stdlib.h>

#include "../support.h"

int main(void) {
    int *items = 0, length = 0, capacity = 0;
    char *others[8] = {0};
    for (int i = 0; i < 600; i++) {
        if (length == capacity) {
            capacity = capacity * 3 / 2 + 1;
            items = realloc(items, capacity * sizeof *items);
        }
        items[length++] = i * i;
        if (i % 16 == 0) {
            int slot = next_random() % 8, size = 1 + next_random() % 200;
            free(others[slot]);
            others[slot] = calloc(size, 1);
            absorb(others[slot][size - 1]);
            others[slot][size - 1] = -1;
        }
    }
    for (int i = 0; i < length; i++)
        absorb(items[i]);
    print_digest("vector");
    return 0;
}
