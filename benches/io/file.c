// Reads the file `input` with getc, and then looks at 100,000 places in it with fseek.
// input: text

#include <stdio.h>

int main(void) {
    FILE *file = fopen("input", "rb");
    unsigned checksum = 1, size = 0;
    for (int c; (c = getc(file)) != EOF; size++)
        checksum = checksum * 33 ^ c;
    for (int i = 0; i < 100000; i++) {
        fseek(file, checksum % size, SEEK_SET);
        checksum = checksum * 2654435761u + getc(file);
    }
    printf("%08x\n", checksum);
}
