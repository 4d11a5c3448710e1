// What a condition guards must not be hoisted or turned into a select: it would fault, or write.

#include "../support.h"

static NOINLINE int value_or(const int *pointer, int otherwise) { return pointer ? *pointer : otherwise; }

static NOINLINE int sum_scaled(const int *scale, int count) {
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += i * *scale;
    return sum;
}

static NOINLINE void count_into(int *counter, int turns) {
    for (int i = 0; i < turns; i++)
        if (counter)
            ++*counter;
}

int main(void) {
    int seven = 7, *volatile null = 0;
    printf("%d %d\n", value_or(null, 3), value_or(&seven, 3));
    printf("%d %d\n", sum_scaled(null, opaque(0)), sum_scaled(&seven, opaque(4)));
    count_into(null, opaque(3));
    count_into(&seven, opaque(3));
    printf("%d %d\n", seven, null && *null > 0);
    return 0;
}
