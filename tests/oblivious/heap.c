// Allocated memory: secret subscripts, secret links, allocation under a secret condition, and qsort.
// input: 11
#include <fxa.h>
#include <stdlib.h>

struct node {
    struct node *next;
    int key;
};

struct entry {
    unsigned char key, place, spare;
};

static int by_key(const void *a, const void *b) {
    return ((const struct entry *)a)->key % 4 - ((const struct entry *)b)->key % 4;
}

static int through_scratch(int count, int key) {
    int *scratch = calloc(count, sizeof *scratch), rows[count];
    for (int i = 0; i < count; i++)
        rows[i] = i * i;
    scratch[key % count] = rows[key / 2 % count];
    int result = scratch[1] + scratch[2];
    free(scratch);
    return result;
}

// One storm over blocks of the heap and of the stack, which lie far apart.
static int through_any(int count, int key) {
    int *first = calloc(2, sizeof *first), *second = calloc(2, sizeof *second), third[count];
    third[1] = 0;
    (key % 3 == 0 ? first : key % 3 == 1 ? second : third)[1] = 1;
    return first[1] + 2 * second[1] + 4 * third[1];
}

int main(void) {
    enum { COUNT = 11 };
    unsigned char keys[COUNT];
    fxa_read(keys, COUNT);

    int *counts = realloc(calloc(2, sizeof *counts), 5 * sizeof *counts);
    counts[2] = counts[3] = counts[4] = 0;
    struct node *list = NULL;
    struct entry entries[COUNT];
    for (int i = 0; i < COUNT; i++) {
        counts[keys[i] % 5]++;
        entries[i] = (struct entry){keys[i], i};
        if (keys[i] & 1) {
            struct node *node = malloc(sizeof *node);
            *node = (struct node){list, through_scratch(3 + i % 2, keys[i]) + i};
            list = node;
        }
    }
    counts[0] += through_any(2, keys[0]);
    fxa_write(counts, 5 * sizeof *counts);
#pragma fxa bound 11
    for (struct node *node = list; node; node = node->next)
        fxa_write(&node->key, sizeof node->key);
    qsort(entries, COUNT, sizeof *entries, by_key);
    fxa_write(entries, sizeof entries);
}
