// Random allocation, resizing and freeing never disturbs a live block.

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef ROUNDS
#define ROUNDS 400
#endif

enum { SLOTS = 24 };

static struct {
    unsigned char *bytes;
    size_t size;
} slots[SLOTS];

static int holds(const unsigned char *bytes, size_t size, int value) {
    return !size || (bytes[0] == value && !memcmp(bytes, bytes + 1, size - 1));
}

static int replace(int slot) {
    unsigned char *bytes = slots[slot].bytes;
    size_t old_size = slots[slot].size, size = 1 + rand() % (rand() % 4 ? 64 : 1500);
    int sound = holds(bytes, old_size, slot + 1), way = rand() % 4;
    if (way != 0)
        free(bytes);
    if (way == 0) {
        bytes = realloc(bytes, size);
        sound &= holds(bytes, size < old_size ? size : old_size, slot + 1);
    } else if (way == 1) {
        bytes = calloc(size, 1);
        sound &= holds(bytes, size, 0);
    } else if (way == 2) {
        size_t alignment = 4u << rand() % 8;
        sound &=
            !posix_memalign((void **)&bytes, alignment, size) && (uintptr_t)bytes % alignment == 0;
    } else {
        bytes = malloc(size);
    }
    slots[slot].bytes = memset(bytes, slot + 1, size);
    slots[slot].size = size;
    return sound && (uintptr_t)bytes % 8 == 0;
}

int main(void) {
    int sound = 0;
    for (int round = 0; round < ROUNDS; round++)
        sound += replace(rand() % SLOTS);
    printf("%d sound\n", sound);

    volatile size_t huge = SIZE_MAX;
    void *volatile refused[] = {malloc(huge), calloc(huge / 2 + 2, 2),
                                realloc(slots[0].bytes, huge - 8), aligned_alloc(64, huge - 63)};
    for (int i = 0; i < 4; i++)
        printf("%d ", refused[i] == NULL);
    printf("%d %d\n", errno == ENOMEM, holds(slots[0].bytes, slots[0].size, 1));
}
