// Structs and unions as variable arguments, through a pointer to a variadic function that returns a struct.

#include <stdarg.h>

#include "../support.h"

struct Tiny { char bytes[3]; };
struct Large { double real; int words[5]; };
union Either { short half; long long pair; };

static struct Large gather(int groups, ...) {
    struct Large total = {0};
    va_list list;
    va_start(list, groups);
    for (int i = 0; i < groups; i++) {
        total.words[0] += va_arg(list, struct Tiny).bytes[2];
        struct Large large = va_arg(list, struct Large);
        total.real += large.real;
        total.words[1] += large.words[4];
        total.words[2] += va_arg(list, union Either).pair >> 32;
        total.words[3] += va_arg(list, int);
    }
    va_end(list);
    return total;
}

int main(void) {
    struct Large (*volatile indirect)(int, ...) = gather;
    struct Tiny tiny = {{1, 2, 3}};
    struct Large large = {1.5, {1, 2, 3, 4, 50}};
    union Either either = {.pair = 700LL << 32};
    struct Large total = indirect(2, tiny, large, either, 9, tiny, gather(1, tiny, large, either, 0), either, -1);
    printf("%d %d %d %d %d\n", (int)total.real, total.words[0], total.words[1], total.words[2], total.words[3]);
    return 0;
}
