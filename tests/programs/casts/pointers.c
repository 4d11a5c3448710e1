// Pointers survive a trip through integers and other pointer types.

#include <stdint.h>

#include "../support.h"

static int cells[4] = {10, 20, 30, 40};

int main(void) {
    volatile uintptr_t word = (uintptr_t)&cells[1];
    volatile unsigned long long pair = (uintptr_t)&cells[2];
    void *volatile anything = cells;
    printf("%d %d\n", *(int *)word, *(int *)(uintptr_t)pair);
    printf("%d\n", *(int *)((char *)anything + 3 * sizeof(int)));
    printf("%d %d\n", (int)(pair - word), (int)(word % sizeof(int)));

    volatile uintptr_t tagged = word | 1;
    printf("%d %d\n", (int)(tagged & 3), *(int *)(tagged & ~(uintptr_t)3));

    void *volatile null = 0;
    printf("%d %d %d\n", (_Bool)anything, (_Bool)null, (int)(uintptr_t)null);
    return 0;
}
