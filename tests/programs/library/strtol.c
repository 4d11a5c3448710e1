// The strtol family: bases, prefixes, limits and where the number stops.

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define SHOW(format, function)                                                                     \
    do {                                                                                           \
        char *end;                                                                                 \
        errno = 0;                                                                                 \
        printf(" " format, function(text, &end, base));                                            \
        printf("/%d%s", (int)(end - text), errno == ERANGE ? "!" : "");                            \
    } while (0)

static void show(const char *text, int base) {
    printf("'%s' %d:", text, base);
    SHOW("%ld", strtol);
    SHOW("%lu", strtoul);
    SHOW("%lld", strtoll);
    SHOW("%ju", strtoumax);
    putchar('\n');
}

int main(void) {
    static const char *const texts[] = {"",
                                        " -",
                                        "  +12z",
                                        "-1",
                                        "0",
                                        "089",
                                        "017",
                                        "0x",
                                        "0xg",
                                        "-0X1f",
                                        "+-1",
                                        "2147483647",
                                        "2147483648",
                                        "-2147483648",
                                        "-2147483649",
                                        "4294967296",
                                        "-4294967295",
                                        "9223372036854775808",
                                        "-9223372036854775808",
                                        "18446744073709551615",
                                        "18446744073709551616",
                                        "-99999999999999999999999"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        show(texts[i], 0);
    show("0x1F", 16);
    show("0x1F", 10);
    show("Zz", 36);
    show("1012", 2);
    printf("%d %ld %lld\n", atoi(" 42 "), atol("-7x"), atoll("12345678901"));
}
