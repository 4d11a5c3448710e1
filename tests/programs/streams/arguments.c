// Arguments arrive as they were given: empty, with spaces, like flags and beyond ASCII.
// args: plain "" "two words" -O2 -- naïve
// status: 7

#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++)
        printf("%d [%s] %d\n", i, argv[i], (int)strlen(argv[i]));
    argv[1][0] = 'P';
    printf("%s %d\n", argv[1], argv[argc] == NULL);
    return argc;
}
