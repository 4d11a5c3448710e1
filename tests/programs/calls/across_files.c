// Functions, globals and addresses shared between files, whose static names do not collide.

#include <stdio.h>

#include "across_files/counter.h"

static int step = 1000;

static int adjust(int x) { return x + step; }

int history[4];

int main(void) {
    for (int i = 0; i < 3; i++)
        printf("%d\n", advance(adjust).value);
    counter.value = -1;
    printf("%d %s\n", advance(default_adjustment).value, counter.name);
    printf("%d %d %d %d\n", history[0], history[1], history[2], *last_entry);
    return 0;
}
