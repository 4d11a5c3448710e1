// Reading and writing the bytes of each scalar type through a character pointer.

#include "../support.h"

static void show_and_reverse(void *object, int size) {
    unsigned char *bytes = object;
    for (int i = 0; i < size; i++)
        printf("%02x ", bytes[i]);
    for (int low = 0, high = size - 1; low < high; low++, high--) {
        unsigned char byte = bytes[low];
        bytes[low] = bytes[high];
        bytes[high] = byte;
    }
}

int main(void) {
    short half = opaque(0x1280);
    int word = opaque(0x123456f8);
    long long pair = word * 0x100000003LL;
    float single = word;
    double real = pair;
    show_and_reverse(&half, sizeof half);
    printf("%d\n", half);
    show_and_reverse(&word, sizeof word);
    printf("%d\n", word);
    show_and_reverse(&pair, sizeof pair);
    printf("%lld\n", pair);
    show_and_reverse(&single, sizeof single);
    printf("%08x\n", float_bits(single));
    show_and_reverse(&real, sizeof real);
    printf("%016llx\n", double_bits(real));
    return 0;
}
