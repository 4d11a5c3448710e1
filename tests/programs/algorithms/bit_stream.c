// Packs numbers into Elias gamma codes and reads them back.

#include "../support.h"

struct Bits { unsigned char bytes[120]; int position; };

static void put_bit(struct Bits *bits, int bit) {
    bits->bytes[bits->position / 8] |= bit << bits->position % 8;
    bits->position++;
}

static int get_bit(struct Bits *bits) {
    int position = bits->position++;
    return bits->bytes[position / 8] >> position % 8 & 1;
}

static void put_number(struct Bits *bits, unsigned number) {
    int top = 0;
    for (unsigned rest = number; rest >>= 1; top++)
        put_bit(bits, 0);
    for (; top >= 0; top--)
        put_bit(bits, number >> top & 1);
}

static unsigned get_number(struct Bits *bits) {
    int top = 0;
    while (!get_bit(bits))
        top++;
    unsigned number = 1;
    while (top--)
        number = number << 1 | get_bit(bits);
    return number;
}

int main(void) {
    struct Bits bits = {0};
    for (int i = 0; i < 16; i++)
        put_number(&bits, next_random() >> 2 * i | 1);
    int end = bits.position;
    for (bits.position = 0; bits.position < end;)
        printf("%u ", get_number(&bits));
    printf("in %d bits\n", end);
    return 0;
}
