// Turns its input to upper case, with getchar and putchar.
// input: text

#include <ctype.h>
#include <stdio.h>

int main(void) {
    for (int c; (c = getchar()) != EOF;)
        putchar(toupper(c));
}
