// Two files each have their own statics of one name, and a program's function replaces the library's.

#include <stdio.h>

static int counter = 1;
static int step(void) { static int calls; return counter += ++calls; }
int other_step(void);
int rand(void) { return 4; }

int main(void) {
    step(), other_step();
    int ours = step(), theirs = other_step();
    printf("%d %d\n", ours, theirs);
    return 0;
}
