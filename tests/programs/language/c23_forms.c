// Empty initialisers, `va_start` with one argument, and source that is the same at every level.
// fxa-only: gcc 12 has only part of C23, and defines __OPTIMIZE__

#include <stdarg.h>

#ifdef __OPTIMIZE__
#error this macro would promise the folding that gcc does
#endif

static int last(int count, ...) {
    va_list list;
    va_start(list);
    int value = 0;
    while (count--) value = va_arg(list, int);
    va_end(list);
    return value;
}

int main(void) {
    static struct { int zero, one; } pair = {(int){}, 1};
    union { double number; long long bits; } nan = {__builtin_nan("0X1f")};
    return pair.zero != 0 || pair.one != 1 || last(2, 5, 6) != 6 || (nan.bits & 255) != 31;
}
