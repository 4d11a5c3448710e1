// A stream that reads by the byte sees what another writes, as the file grows, moves and shrinks.
// fxa-only: glibc's streams have buffers of their own

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(void) {
    FILE *writer = fopen("shared", "w"), *reader = fopen("shared", "r");
    int wrong = 0;
    for (int i = 0; i < 300; i++) {
        putc(i, writer), putc(i + 1, writer);
        wrong += getc(reader) != (i & 255) || getc(reader) != (i + 1 & 255);
        // The file cannot grow where it is.
        *(volatile char *)malloc(1) = 0;
    }
    fseek(reader, 10, SEEK_SET), getc(reader);
    fseek(writer, 11, SEEK_SET), putc('x', writer);
    printf("%d %c", wrong, getc(reader));
    ftruncate(fileno(writer), 12);
    printf(" %d", getc(reader));
    fseek(writer, 0, SEEK_END), putc('y', writer);
    printf(" %d", getc(reader));
    clearerr(reader);
    printf(" %c\n", getc(reader));
    remove("shared");
}
