// Character classes and case, over every byte and EOF.

#include <ctype.h>
#include <stdio.h>

int main(void) {
    int (*const tests[])(int) = {isalnum, isalpha, isblank, iscntrl, isdigit, isgraph,
                                 islower, isprint, ispunct, isspace, isupper, isxdigit};
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        int inside = 0;
        for (int c = EOF; c <= 255; c++)
            if (!tests[i](c) == inside)
                printf((inside = !inside) ? " %d-" : "%d", c);
        putchar('\n');
    }
    for (int c = EOF; c <= 255; c++)
        if (toupper(c) != c || tolower(c) != c)
            printf("%c%c", toupper(c), tolower(c));
    putchar('\n');
}
