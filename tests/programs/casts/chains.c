// Casts in a row, where dropping or merging one changes the value.

#include "../support.h"

static volatile long long values[] = {-1, 128, 0x8000, 0x12345680, 0x80000000, 0x1ffff8081, -0x7edcba9876543211};

int main(void) {
    for (unsigned i = 0; i < COUNT(values); i++) {
        long long x = values[i];
        printf("%d ", (unsigned short)(signed char)x);
        printf("%d ", (short)(unsigned char)x);
        printf("%d ", (signed char)(unsigned short)x);
        printf("%lld ", (long long)(unsigned)(short)x);
        printf("%llu ", (unsigned long long)(int)(unsigned)x);
        printf("%d%d%d ", (_Bool)(char)x, (_Bool)(short)x, (_Bool)(int)x);
        printf("%lld ", (long long)(float)(int)x);
        printf("%016llx\n", double_bits((float)(double)x));
    }
    return 0;
}
