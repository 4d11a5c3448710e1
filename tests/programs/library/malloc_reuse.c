// Freed blocks are merged and used again, and the heap ends with a null pointer, not a fault.
// fxa-only: it depends on where blocks are placed

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { COUNT = 200, SIZE = 200 };

int main(void) {
    static char *volatile blocks[COUNT];
    for (int i = 0; i < COUNT; i++)
        blocks[i] = malloc(SIZE);
    void *volatile fence = malloc(SIZE);
    uintptr_t first = (uintptr_t)blocks[0];
    for (int i = 0; i < COUNT; i++)
        free(blocks[i * 7 % COUNT]);
    char *volatile merged = malloc(COUNT * SIZE);
    printf("merged: %d\n", (uintptr_t)merged == first);

    merged = realloc(merged, SIZE);
    merged = realloc(merged, COUNT * SIZE / 2);
    printf("resized in place: %d\n", (uintptr_t)merged == first);
    free(fence);

    int gibibytes = 0;
    while ((blocks[gibibytes] = malloc(1 << 30)))
        gibibytes++;
    free(blocks[0]);
    printf("%d GiB, and again: %d\n", gibibytes, (blocks[0] = malloc(1 << 30)) != NULL);
}
