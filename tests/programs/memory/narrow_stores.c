// A byte or half-word store leaves its neighbours in the word alone, and a load extends by its type.

#include "../support.h"

static union {
    unsigned words[3];
    short halves[6];
    unsigned short unsigned_halves[6];
    signed char bytes[12];
    unsigned char unsigned_bytes[12];
} block;

static void show(void) { printf("%08x %08x %08x\n", block.words[0], block.words[1], block.words[2]); }

int main(void) {
    for (int i = opaque(0); i < 12; i += 5) {
        block.bytes[i] = 0x180 + i;
        printf("%d %d ", block.bytes[i], block.unsigned_bytes[i]);
        show();
    }
    for (int i = opaque(1); i < 6; i += 3) {
        block.halves[i] = 0x7fedc + i;
        printf("%d %d ", block.halves[i], block.unsigned_halves[i]);
        show();
    }
    return 0;
}
