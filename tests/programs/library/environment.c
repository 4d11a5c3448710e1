// Environment variables can be set, replaced and removed.

#include <stdio.h>
#include <stdlib.h>

static void show(void) {
    const char *shorter = getenv("FXA_A"), *longer = getenv("FXA_AB");
    printf("%s %s\n", shorter ? shorter : "-", longer ? longer : "-");
}

int main(void) {
    static char own[] = "FXA_A=own";
    setenv("FXA_AB", "first", 0);
    setenv("FXA_AB", "ignored", 0);
    show();
    putenv(own);
    setenv("FXA_AB", "second", 1);
    own[6] = 'O';
    show();
    unsetenv("FXA_AB");
    show();
    return setenv("A=B", "", 1) != -1;
}
