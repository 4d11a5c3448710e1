// goto out of nested loops, into a loop's body, past a declaration, and down a ladder of clean-ups.

#include "../support.h"

static NOINLINE void acquire(int fails_at) {
    if (fails_at == 0)
        goto done;
    putchar('A');
    if (fails_at == 1)
        goto release_a;
    putchar('B');
    int work = fails_at * 2;
    putchar('0' + work);
    putchar('b');
release_a:
    putchar('a');
done:
    putchar('\n');
}

int main(void) {
    int x, y, z = 0;
    for (x = 1; x < 20; x++)
        for (y = x; y < 20; y++)
            for (z = y; z < 20; z++)
                if (x * x + y * y == z * z && x > opaque(3))
                    goto found;
found:
    printf("%d %d %d\n", x, y, z);

    goto inside;
    for (x = 0; x < 9; x++) {
        printf(", ");
    inside:
        printf("%d", x);
    }
    putchar('\n');
    for (int i = 0; i < 3; i++)
        acquire(i);
    return 0;
}
