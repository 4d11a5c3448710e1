// Quicksort, which recurses on pointers into one array.

#include <stdio.h>

enum { COUNT = 24 };

static void swap(int *a, int *b) {
    int held = *a;
    *a = *b;
    *b = held;
}

static void quicksort(int *items, int count) {
    if (count < 2)
        return;
    int pivot = items[count - 1], smaller = 0;
    for (int i = 0; i < count - 1; i++)
        if (items[i] < pivot)
            swap(&items[i], &items[smaller++]);
    swap(&items[smaller], &items[count - 1]);
    quicksort(items, smaller);
    quicksort(items + smaller + 1, count - smaller - 1);
}

int main(void) {
    int items[COUNT];
    for (int i = 0; i < COUNT; i++)
        items[i] = (i * i * 37 + 11) % 101;
    quicksort(items, COUNT);
    for (int i = 0; i < COUNT; i++)
        printf("%d%c", items[i], i + 1 < COUNT ? ' ' : '\n');
    return 0;
}
