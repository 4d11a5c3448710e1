// A generator that resumes in the middle of its loops.

#include "../support.h"

struct Pairs { int state, i, j; };

static int next_coprime_pair(struct Pairs *g) {
    switch (g->state) {
    case 0:
        for (g->i = 2; g->i < 8; g->i++) {
            for (g->j = 1; g->j < g->i; g->j++) {
                int a = g->i, b = g->j;
                while (b) {
                    int remainder = a % b;
                    a = b;
                    b = remainder;
                }
                if (a != 1)
                    continue;
                g->state = 1;
                return 1;
            case 1:;
            }
        }
    }
    return 0;
}

int main(void) {
    struct Pairs pairs = {0};
    while (next_coprime_pair(&pairs))
        printf("%d/%d ", pairs.j, pairs.i);
    putchar('\n');
    return 0;
}
