// Function pointers in tables, as arguments and results, compared, and called directly as well.

#include <string.h>

#include "../support.h"

typedef int Binary(int, int);

static int add(int a, int b) { return a + b; }
static int subtract(int a, int b) { return a - b; }
static int larger(int a, int b) { return a > b ? a : b; }

static Binary *const table[] = {add, &subtract, larger};

static NOINLINE Binary *pick(int which) { return which < 3 ? table[which] : 0; }

static NOINLINE int reduce(Binary *combine, const int *items, int count) {
    return count == 1 ? items[0] : combine(reduce(combine, items, count - 1), items[count - 1]);
}

int main(void) {
    static const int items[] = {5, 9, -2, 7};
    Binary *chosen;
    for (int i = 0; (chosen = pick(i)); i++)
        printf("%d %d %d\n", reduce(chosen, items, 4), (**chosen)(i, 1), chosen == subtract);
    printf("%d %d\n", add(opaque(1), 2), (opaque(0) ? add : larger)(3, 4));

    size_t (*volatile measure)(const char *) = strlen;
    void (*volatile erased)(void) = (void (*)(void))subtract;
    printf("%d %d\n", (int)measure("library"), ((Binary *)erased)(10, 3));
    return 0;
}
