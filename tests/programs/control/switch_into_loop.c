// Case labels inside a loop and inside other statements, and continue and break through nested switches.

#include "../support.h"

static NOINLINE int sum_unrolled(const int *items, int count) {
    int sum = 0, turns = (count + 3) / 4;
    switch (count % 4) {
    case 0: do { sum += *items++;
    case 3:      sum += *items++ * 2;
    case 2:      sum += *items++ * 3;
    case 1:      sum += *items++ * 4;
            } while (--turns > 0);
    }
    return sum;
}

int main(void) {
    static const int items[] = {1, 2, 3, 4, 5, 6, 7, 8, 9};
    for (int count = 1; count <= 9; count++)
        printf("%d ", sum_unrolled(items, count));
    for (int i = 0; i < 8; i++) {
        switch (i % 3) {
        case 0:
            switch (i) {
            case 3: continue;
            case 6: break;
            default: putchar('d');
            }
            if (i) {
            case 1: putchar('a');
            } else {
            default: putchar('b');
            }
        }
        putchar('.');
    }
    putchar('\n');
    return 0;
}
