// Counts the lines, words and bytes of its input, and reports on standard error apart from standard output.

#include <stdio.h>

int main(void) {
    int lines = 0, words = 0, bytes = 0, in_word = 0;
    for (int c; (c = getchar()) != EOF; bytes++) {
        int is_space = c == ' ' || c == '\t' || c == '\n';
        lines += c == '\n';
        words += !is_space && !in_word;
        in_word = !is_space;
    }
    fputs("counted\n", stderr);
    printf("%d %d %d\n", lines, words, bytes);
    return 0;
}
