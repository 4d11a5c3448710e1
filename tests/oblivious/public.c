// The usual library works on public values beside secret ones, through its pointers to functions.
// input: 1
#include <fxa.h>
#include <stdio.h>
#include <stdlib.h>

static void goodbye(void) { printf("%s %g\n", "and", 0.25); }

int main(void) {
    char text[32], *format = "%-*s|%#x\n", secret;
    fxa_read(&secret, 1);
    atexit(goodbye);
    snprintf(text, sizeof text, "%.3e", strtod("12.5", NULL));
    printf(format, 12, text, 255);
    return secret & 3;
}
