// A store through one pointer is seen through another that may be the same.

#include "../support.h"

static int global;

static NOINLINE int store_both(int *a, int *b) {
    *a = 1;
    *b = 2;
    return *a;
}

static NOINLINE int add_repeatedly(int *total, const int *step, int times) {
    for (int i = 0; i < times; i++)
        *total += *step;
    return *total;
}

static NOINLINE int through_bytes(int *word, char *byte) {
    *word = 0x01010101;
    *byte = 7;
    return *word;
}

static NOINLINE int global_and_pointer(int *pointer) {
    global = 5;
    ++*pointer;
    return global;
}

int main(void) {
    int x, y, cells[2] = {3, 4};
    printf("%d ", store_both(&x, &y));
    printf("%d\n", store_both(&x, &x));
    printf("%d ", add_repeatedly(&x, &y, 4));
    printf("%d\n", add_repeatedly(&x, &x, 4));
    printf("%x\n", through_bytes(&x, (char *)&x + 2));
    printf("%d ", global_and_pointer(&y));
    printf("%d\n", global_and_pointer(&global));

    cells[opaque(1)] = 9;
    cells[0] += cells[1];
    printf("%d\n", cells[opaque(0)]);
    return 0;
}
