// Compound literals are objects, and flexible array members take their room from what follows.

#include <stdlib.h>

#include "../support.h"

struct pair { int a, b; };
struct row { char count; int cells[]; };

static const int *const primes = (const int[]){2, 3, 5, 7};
static struct pair *const origin = &(struct pair){.b = 4};
static struct row fixed = {3, {10, 20, 30}};
static int after = 99;

static NOINLINE int total(const struct row *row) {
    int sum = 0;
    for (int i = 0; i < row->count; i++) sum += row->cells[i];
    return sum;
}

int main(void) {
    struct pair swapped = {opaque(1), 2};
    swapped = (struct pair){swapped.b, swapped.a};
    int fresh = 0;
    for (int turn = 0; turn < 3; turn++) fresh += ++*(int[2]){turn};
    origin->a += primes[opaque(3)];
    printf("%d %d %d %d %zu\n", swapped.a, swapped.b, fresh, origin->a, sizeof (char[]){"four"});

    struct row *grown = malloc(sizeof *grown + 2 * sizeof(int));
    *grown = (struct row){2};
    grown->cells[0] = grown->cells[1] = 8;
    printf("%zu %d %d %d\n", sizeof fixed, total(&fixed), total(grown), after);
    free(grown);
    return 0;
}
