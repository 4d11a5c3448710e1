// Bytes of a local whose address never escapes, so that it may live in a register.

#include "../support.h"

int main(void) {
    unsigned word = opaque(0x80f17f02);
    printf("%d %d %d\n", ((signed char *)&word)[3], ((unsigned char *)&word)[2], ((char *)&word)[1]);
    ((char *)&word)[0] = -1;
    ((char *)&word)[2] += 0x20;
    printf("%08x\n", word);

    unsigned long long pair = word;
    ((unsigned char *)&pair)[7] = 0xab;
    ((unsigned char *)&pair)[4] = ((unsigned char *)&pair)[3];
    printf("%016llx\n", pair);

    double real = opaque(3);
    if (opaque(1))
        ((unsigned char *)&real)[7] ^= 0x80;
    printf("%d\n", (int)real);
    return 0;
}
