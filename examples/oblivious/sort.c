// Sorts secret integers by insertion. The inner loop stops at a secret place, so it runs on
// to its own limit with its stores guarded.
#include <fxa.h>
#include <stdint.h>

#ifndef COUNT
#define COUNT 16
#endif

static void sort(int32_t *values, int count) {
    for (int i = 1; i < count; i++) {
        for (int j = i; j > 0 && values[j - 1] > values[j]; j--) {
            int32_t larger = values[j - 1];
            values[j - 1] = values[j];
            values[j] = larger;
        }
    }
}

int main(void) {
    int32_t values[COUNT];
    fxa_read(values, sizeof values);
    sort(values, COUNT);
    fxa_write(values, sizeof values);
    return 0;
}
