// A union written through one member and read through another of a different size.

#include "../support.h"

union Cell {
    unsigned long long pair;
    double real;
    unsigned words[2];
    float singles[2];
    short halves[4];
    signed char bytes[8];
};

static NOINLINE union Cell negate(union Cell cell) {
    cell.bytes[7] ^= 0x80;
    return cell;
}

int main(void) {
    union Cell cell = {.real = opaque(10) / 3.0};
    printf("%08x %08x %d %d\n", cell.words[1], cell.words[0], cell.halves[1], cell.bytes[0]);
    cell.halves[3] += 0x10;
    printf("%d\n", (int)(negate(cell).real * 100));
    for (int i = opaque(0); i < 3; i++) {
        if (i & 1)
            cell.singles[1] = i;
        else
            cell.pair += 0xffffffff;
        cell.bytes[2] = cell.halves[2];
        printf("%016llx\n", cell.pair);
    }
    return 0;
}
