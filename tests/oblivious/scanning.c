// Reads of every kind, one after another, at a position that the input itself decides.
// input: 48
// no-unroll: the position is secret
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int kind, number = 0, used = 0;
    char word[6] = "", line[9] = "";
    for (int turn = 0; turn < 2 && (kind = getchar()) != EOF; turn++) {
        if (kind & 1)
            printf("%d ", scanf("%i ,%5s%n", &number, word, &used));
        else if (kind & 2)
            printf("%d ", (int)fread(word, 1, kind / 4 % 6, stdin));
        else
            ungetc('-', stdin), ungetc(kind, stdin);
        printf("%d %s %d %s|", number, word, used, fgets(line, sizeof line, stdin) ? line : "none");
    }
    long long sum = 0;
    while (scanf("%d", &number) == 1)
        sum += number;
    printf("%lld %d\n", sum, feof(stdin));
}
