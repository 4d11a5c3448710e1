// Narrow arguments and results are extended the same way on both sides of a call.

#include "../support.h"

#define DEFINE(name, type) static NOINLINE type name(type a, type b) { return a * 3 + b; }

DEFINE(on_bool, _Bool)
DEFINE(on_char, signed char)
DEFINE(on_byte, unsigned char)
DEFINE(on_short, short)
DEFINE(on_half, unsigned short)

int main(void) {
    static volatile int values[] = {0, 100, -100, 0x100, 0x7fff, 0x12348765};
    for (unsigned i = 0; i < COUNT(values); i++) {
        int x = values[i];
        long long widened = on_char(x, 1);
        printf("%d %lld %d %d %d\n", on_bool(x, 0), widened, on_byte(x, -1), on_short(x, x), on_half(x, on_char(x, x)));
    }
    return 0;
}
