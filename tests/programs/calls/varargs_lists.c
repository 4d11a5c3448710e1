// A va_list that is copied, restarted and handed on, after many named arguments.

#include <stdarg.h>

#include "../support.h"

static long long sum_list(int count, va_list list) {
    long long sum = 0;
    while (count--)
        sum = sum * 10 + va_arg(list, int);
    return sum;
}

static int take_one(va_list *list) { return va_arg(*list, int); }

static void walk(double scale, long long a, int b, int c, int d, int e, int f, int g, int h, int i, int count, ...) {
    va_list list, copy;
    va_start(list, count);
    int first = take_one(&list);
    va_copy(copy, list);
    int second = take_one(&list);
    printf("%d %d %lld\n", first, second, sum_list(count - 1, copy));
    va_end(copy);
    va_end(list);

    va_start(list, count);
    printf("%lld %lld\n", sum_list(count, list), (long long)(scale * (a + b + c + d + e + f + g + h + i)));
    va_end(list);
}

int main(void) {
    walk(2.5, 1LL << 32, 1, 2, 3, 4, 5, 6, 7, 8, opaque(5), 9, 8, 7, 6, 5);
    return 0;
}
