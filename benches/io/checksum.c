// Reads blocks with fread, and prints a checksum of their bytes.
// input: text

#include <stdio.h>

int main(void) {
    static unsigned char block[1 << 16];
    unsigned checksum = 1;
    for (size_t size; (size = fread(block, 1, sizeof block, stdin)) > 0;)
        for (size_t i = 0; i < size; i++)
            checksum = checksum * 33 ^ block[i];
    printf("%08x\n", checksum);
}
