// The input's length is public, so loops that run to its end need no bound.
// input: 21
// no-unroll: the number of turns is not known when it is compiled
#include <fxa.h>
#include <stdio.h>

int main(void) {
    short header[2];
    if (fread(header, sizeof *header, 2, stdin) != 2 || fxa_read(header, 2) < 2)
        return 2;
    int words = 0, inside = 0, c = getchar();
    while (c != EOF) {
        switch (c) {
        case ' ':
        case '\0': inside = 0; break;
        case '0' ... '9': putchar('#'); // fall through
        default: words += !inside, inside = 1;
        }
        c = getchar();
    }
    char after[3] = "xyz";
    printf("%d %d %d %d", words, header[0] ^ header[1], feof(stdin), (int)fxa_read(after, 2));
    fwrite(after, 1, 3, stdout);
}
