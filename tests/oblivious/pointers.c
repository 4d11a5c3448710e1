// Pointers that pass through integers, leave their member or their row, and come back.
// input: 6
#include <fxa.h>
#include <stddef.h>
#include <stdint.h>

static char pool[96];
static int grid[3][4] = {{1, 2, 3, 4}, {5, 6, 7, 8}, {9, 10, 11, 12}};
static int left[2] = {20, 21}, right[2] = {30, 31};

static struct item {
    int key;
    char label[4];
    int uses;
} items[2] = {{40, "a", 50}, {41, "b", 51}};

static struct {
    short low[4], high[4];
} halves = {{1, 2, 3, 4}, {5, 6, 7, 8}};

static void put(int number) { fxa_write(&number, sizeof number); }

// No bit of the address flows into the copy: each is set by a branch.
static int *rebuilt(int *pointer) {
    uintptr_t copy = 0;
    for (int bit = 0; bit < 32; bit++)
        if ((uintptr_t)pointer >> bit & 1)
            copy |= 1u << bit;
    return (int *)copy;
}

int main(void) {
    unsigned char in[6];
    fxa_read(in, sizeof in);

    uintptr_t rounded = ((uintptr_t)pool + 31) / 32 * 32;
    ((int *)rounded)[in[0] & 3] = in[1];
    put(*(int *)(pool + (-(uintptr_t)pool & 31)));

    uintptr_t link = (uintptr_t)left ^ (uintptr_t)right;
    int *other = (int *)(link ^ (uintptr_t)(in[1] & 1 ? left : right));
    other[in[2] & 1] += in[3];
    *rebuilt(left) ^= in[4];
    uintptr_t distance = (uintptr_t)rebuilt(right) - (uintptr_t)pool;
    *(int *)((uintptr_t)pool + distance) += in[5];
    put(left[0] + 2 * left[1] + 3 * right[0] + 4 * right[1]);

    char *label = items[in[2] & 1].label;
    struct item *item = (struct item *)(label - offsetof(struct item, label));
    put(item->key + item->uses++);
    put(items[0].uses);

    grid[0][in[3] % 12] = in[4];
    put(grid[1][in[5] % 8 - 4] + grid[2][1]);
    halves.low[in[5] & 7] = in[0];
    put(halves.high[1]);
}
