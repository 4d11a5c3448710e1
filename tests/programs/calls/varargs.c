// Variable arguments of every promoted type, in an order chosen at run time.

#include <stdarg.h>

#include "../support.h"

static void show(const char *kinds, ...) {
    va_list list;
    va_start(list, kinds);
    for (; *kinds; kinds++) {
        switch (*kinds) {
        case 'i': printf("%d ", va_arg(list, int)); break;
        case 'u': printf("%u ", va_arg(list, unsigned)); break;
        case 'w': printf("%lld ", va_arg(list, long long)); break;
        case 'd': printf("%016llx ", double_bits(va_arg(list, double))); break;
        case 's': printf("%s ", va_arg(list, char *)); break;
        }
    }
    va_end(list);
    putchar('\n');
}

int main(void) {
    signed char byte = opaque(-5);
    unsigned short half = opaque(-5);
    float single = opaque(1) / 3.0f;
    show("");
    show("iiid", byte, half, (_Bool)half, single);
    show("iwiwdis", 1, -2LL, 3, 4LL << 32, 0.5, 6, "seven");
    show("uuuuuuuuuuuuuuww", 1u, 2u, 3u, 4u, 5u, 6u, 7u, 8u, 9u, 10u, 11u, 12u, 13u, -14u, 15LL, -16LL);
    return 0;
}
