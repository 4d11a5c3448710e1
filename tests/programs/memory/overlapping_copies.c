// memmove, memcpy and memset at every small length and alignment.

#include <string.h>

#include "../support.h"

static unsigned char buffer[40];

static void absorb_buffer(void) {
    unsigned long long pairs[sizeof buffer / 8];
    memcpy(pairs, buffer, sizeof buffer);
    for (unsigned i = 0; i < COUNT(pairs); i++)
        absorb(pairs[i]);
}

int main(void) {
    for (int length = 0; length < 20; length++) {
        for (unsigned i = 0; i < sizeof buffer; i++)
            buffer[i] = next_random();
        for (int shift = 0; shift < 4; shift++) {
            memmove(buffer + 1 + shift, buffer + 2, length);
            memcpy(buffer + 20, buffer + shift % 2, length);
            absorb_buffer();
            memset(buffer + shift, length, length / 2);
        }
    }
    print_digest("variable");

    memmove(buffer + 1, buffer, 16);
    memmove(buffer + 20, buffer + 23, 13);
    memset(buffer + 3, 0x1fe, 7);
    absorb_buffer();
    print_digest("constant");
    return 0;
}
