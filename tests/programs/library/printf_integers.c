// printf: flags, widths, precisions and lengths of integers, characters and strings.

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stddef.h>
#include <stdio.h>

int main(void) {
    static const char *const formats[] = {
        "%d", "%5d", "%-5d|", "%05d",  "%+d", "% d", "%.3d",  "%.0d", "%08.3d", "%-05d|", "%u",
        "%o", "%#o", "%#.0o", "%#.4o", "%x",  "%#X", "%#08x", "%hhd", "%hu",    "%#b"};
    static const int values[] = {0, 7, -42, 0x1ff80, INT_MIN};
    for (size_t v = 0; v < sizeof values / sizeof *values; v++) {
        for (size_t f = 0; f < sizeof formats / sizeof *formats; f++) {
            printf(formats[f], values[v]);
            putchar(' ');
        }
        putchar('\n');
    }
    printf("%lld %llu %llo %" PRIX64 " %jd %zu %td\n", LLONG_MIN, ULLONG_MAX, ULLONG_MAX,
           UINT64_C(0xfedcba9876543210), INTMAX_MAX, sizeof(int), (ptrdiff_t)-1);
    printf("[%*d] [%*d] [%.*d] [%.*d]\n", 4, 1, -4, 2, 3, 4, -3, 5);
    printf("[%c] [%3c] [%-3c] [%s] [%6s] [%-6s] [%.2s] [%.0s] [%%]\n", 'a', 'b', 'c', "text",
           "text", "text", "text", "text");
    printf("[%.3s] [%p] [%8p]\n", (char[3]){'a', 'b', 'c'}, NULL, (void *)0xbeef);

    signed char tiny;
    long long large;
    printf("abc%hhn%40d%lln\n", &tiny, 1, &large);
    printf("%d %lld\n", tiny, large);

    char text[8] = "-------";
    volatile size_t room = 4;
    int length = snprintf(text, room, "%d", 123456);
    printf("%d %s %s %d\n", length, text, text + 4, snprintf(NULL, room - 4, "%s=%d", "name", 10));
    length = snprintf(text, room, "a%cb", 0);
    printf("%d %c\n", length, text[2]);

    const char *volatile too_wide = "%9999999999d%d";
    length = snprintf(text, room, too_wide, 1, 2);
    printf("%d %d\n", length, errno == EOVERFLOW);
}
