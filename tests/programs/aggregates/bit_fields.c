// Bit-fields wrap, extend by their sign, and leave their neighbours alone.

#include "../support.h"

struct Fields {
    unsigned low : 3;
    int negative : 5;
    _Bool flag : 1;
    unsigned : 0;
    unsigned whole : 32;
    long long wide : 40;
    unsigned char last : 7;
};

static NOINLINE struct Fields advance(struct Fields f, int by) {
    f.low += by;
    f.negative -= by;
    f.flag = !f.flag;
    f.whole -= by;
    f.wide = (long long)f.wide * -1000;
    f.last = f.low * 50;
    return f;
}

int main(void) {
    struct Fields f = {1, -9, 0, 7, 12345, 0};
    for (int i = 0; i < 5; i++) {
        f = advance(f, opaque(5));
        printf("%d %d %d %u %lld %d %d\n", f.low, f.negative, f.flag, f.whole, (long long)f.wide, f.last, f.low - 8 < 0);
    }
    printf("%d %d\n", f.negative = opaque(0x3f), (int)sizeof f);
    return 0;
}
