// qsort keeps equal elements in order, even with no heap to spare, and bsearch finds them.
// fxa-only: it uses up the heap

#include <stdio.h>
#include <stdlib.h>

enum { COUNT = 90 };

struct entry {
    int key, place, padding;
};

static int compare_ints(const void *left, const void *right) {
    return *(const int *)left - *(const int *)right;
}

static int sorts_entries(void) {
    static struct entry entries[COUNT];
    int sum = 0;
    for (int i = 0; i < COUNT; i++)
        entries[i] = (struct entry){rand() % 20, i, -i};
    qsort(entries, COUNT, sizeof *entries, compare_ints);
    for (struct entry *entry = entries + 1; entry < entries + COUNT; entry++) {
        if (entry[-1].key * COUNT + entry[-1].place >= entry->key * COUNT + entry->place ||
            entry->padding != -entry->place)
            return 0;
        sum += entry->place;
    }
    return sum + entries[0].place == COUNT * (COUNT - 1) / 2;
}

int main(void) {
    int numbers[] = {5, -3, 9, 0, 7, 7, 1};
    qsort(numbers, 7, sizeof *numbers, compare_ints);
    for (int i = 0; i < 7; i++)
        printf("%d ", numbers[i]);
    for (int key = -4; key <= 10; key++)
        putchar(bsearch(&key, numbers, 7, sizeof *numbers, compare_ints) ? 'y' : '-');
    printf("\nwith a heap: %d\n", sorts_entries());

    for (size_t size = 1 << 30; size >= 256; size /= 2)
        for (void *volatile block = numbers; block;)
            block = malloc(size);
    printf("without: %d\n", sorts_entries());
}
