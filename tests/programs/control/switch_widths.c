// A switch compares all of a 64-bit value, and the promoted value of a narrow one.

#include "../support.h"

static NOINLINE int on_pair(long long x) {
    switch (x) {
    case 0: return 1;
    case 1: return 2;
    case 2: return 3;
    case 3: return 4;
    case 4: return 5;
    case 0xffffffff: return 6;
    case -1: return 7;
    case 0x100000001: return 8;
    }
    return 0;
}

static NOINLINE int on_byte(signed char x) {
    switch (x) {
    case -1: return 1;
    case 255: return 2;
    case -128: return 3;
    case 1: return 4;
    }
    return 0;
}

int main(void) {
    static volatile long long values[] = {0, 1, 4, 5, 128, 255, -1, 0xffffffff, 1LL << 32, 0x100000001, 0x100000002};
    for (unsigned i = 0; i < COUNT(values); i++)
        printf("%d %d\n", on_pair(values[i]), on_byte(values[i]));
    return 0;
}
