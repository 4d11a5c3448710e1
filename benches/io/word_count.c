// Counts lines, words and bytes, with getchar.
// input: text

#include <ctype.h>
#include <stdio.h>

int main(void) {
    unsigned lines = 0, words = 0, bytes = 0, in_word = 0;
    for (int c; (c = getchar()) != EOF; bytes++) {
        lines += c == '\n';
        words += !in_word && !isspace(c);
        in_word = !isspace(c);
    }
    printf("%u %u %u\n", lines, words, bytes);
}
