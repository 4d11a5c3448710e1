// Sequence points, and operands that are not evaluated.

#include "../support.h"

static int note(int x) {
    printf("%d ", x);
    return x;
}

int main(void) {
    int i = opaque(0), x = (note(1), note(2), i++, i + 10);
    x += note(0) ? note(3) : note(4) ? note(5) : note(6);
    i++ && note(7);
    (i -= 2) && note(8);
    x += sizeof(note(9) + i++);
    (void)note(10);
    i ? (void)note(11) : (void)note(12);
    for (note(13); note(i) < 2; note(14), i++)
        continue;
    printf("= %d %d\n", x, i);
    return 0;
}
