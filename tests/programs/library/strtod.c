// strtod and strtof: correct rounding, the ends of the range, and where the number stops.

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void show(const char *text) {
    char *end;
    errno = 0;
    double wide = strtod(text, &end);
    int out_of_range = errno == ERANGE;
    printf("%.40s: %a %a %d %d\n", text, wide, strtof(text, NULL), (int)(end - text), out_of_range);
}

int main(void) {
    static const char *const texts[] = {"0",
                                        "-0.0",
                                        " \t+1.5x",
                                        ".5",
                                        "5.",
                                        "0.",
                                        ".",
                                        "-",
                                        "e5",
                                        "1e",
                                        "1e+",
                                        "00012.5e-1",
                                        "0.1",
                                        "1e23",
                                        "8.5e22",
                                        "9007199254740993",
                                        "9007199254740993.0000000001",
                                        "9007199254740995",
                                        "1.7976931348623158e308",
                                        "1.7976931348623159e308",
                                        "2.2250738585072014e-308",
                                        "4.9e-324",
                                        "2.4703282292062327e-324",
                                        "2.4703282292062328e-324",
                                        "1e-400",
                                        "1e99999999999999999999",
                                        "0e999999",
                                        "1.00000005960464477539062501",
                                        "3.4028235677973366e38",
                                        "0x",
                                        "0x.",
                                        "0x1p",
                                        "0X.8P1",
                                        "0x1.00000000000008",
                                        "0x1.000000000000080000001",
                                        "0x1p-1074",
                                        "0x1p-1075",
                                        "inf",
                                        "-INFINITY",
                                        "infinit",
                                        "in",
                                        "nan",
                                        "NaN()",
                                        "nan(1"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        show(texts[i]);

    // A tie, broken by a digit beyond any that are kept.
    char text[900] = "9007199254740993.";
    memset(text + strlen(text), '0', 850);
    show(strcat(text, "1"));
}
