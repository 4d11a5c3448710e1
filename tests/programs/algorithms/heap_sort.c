// Heap sort of 64-bit keys that differ in either half.

#include "../support.h"

static void swap(long long *a, long long *b) {
    long long held = *a;
    *a = *b;
    *b = held;
}

static void sift(long long *keys, int root, int count) {
    for (int child; (child = 2 * root + 1) < count; root = child) {
        child += child + 1 < count && keys[child] < keys[child + 1];
        if (keys[root] >= keys[child])
            return;
        swap(&keys[root], &keys[child]);
    }
}

int main(void) {
    long long keys[40];
    int count = COUNT(keys);
    for (int i = 0; i < count; i++) {
        long long high = (int)(next_random() % 5) - 2;
        keys[i] = high * 0x100000000 + next_random();
    }
    for (int root = count / 2; root--;)
        sift(keys, root, count);
    while (count--) {
        absorb(keys[0]);
        swap(&keys[0], &keys[count]);
        sift(keys, 0, count);
    }
    printf("%lld %lld\n", keys[0], keys[39]);
    print_digest("order");
    return 0;
}
