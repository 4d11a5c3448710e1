// Conversions of secrets, beside public ones that go to the usual printf, and under secret conditions.
// input: 24
#include <fxa.h>
#include <stdio.h>

int main(void) {
    int n;
    long long wide;
    char word[5] = "";
    double any;
    fxa_read(&n, sizeof n);
    fxa_read(&wide, sizeof wide);
    fxa_read(word, 4);
    fxa_read(&any, sizeof any);

    int count = printf("%d|%+6hd|%-7hhu|%08x|%#X|%#o|% .3i|%.0d|%%\n", n, n, n, n, n & 3, n, n % 50, n & 1);
    printf("%d %lld %llu %*d|%*d|\n", count, wide, wide, 4, n & 7, -4, n & 7);
    printf("%c|%3c|%s|%-6s|%6.2s|%s\n", word[0], word[1], word, word, word, n & 1 ? "odd" : "even");
    printf("%+09.2f %g\n", (short)n / 8.0, 1.5);
    if (n & 2)
        fprintf(stderr, "%#.0f %.1e\n", any, 1e10);
    else
        puts(word);
}
