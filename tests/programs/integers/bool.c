// _Bool holds only 0 or 1, whatever is assigned or added to it.

#include "../support.h"

struct Flags { _Bool a, b, c; };

int main(void) {
    _Bool flag = opaque(256);
    printf("%d", flag);
    flag++;
    printf(" %d", flag);
    flag -= 1;
    printf(" %d", flag);
    flag--;
    printf(" %d", flag);
    flag *= 0.25;
    printf(" %d", flag);
    flag &= 2;
    printf(" %d\n", flag);

    volatile struct Flags flags = {(long long)opaque(1) << 40, opaque(0), -opaque(3)};
    printf("%d %d %d %d\n", flags.a, flags.b, flags.c, flags.a + flags.c - ~flags.b);
    return 0;
}
