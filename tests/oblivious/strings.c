// The string functions on secret contents, secret lengths and secret addresses.
// input: 16
#include <ctype.h>
#include <fxa.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void put(int number) { fxa_write(&number, sizeof number); }
static int sign(int number) { return (number > 0) - (number < 0); }

int main(void) {
    char a[9] = "", b[9] = "", both[18] = "";
    fxa_read(a, 8);
    fxa_read(b, 8);
    put(strlen(a));
    put(sign(strcmp(a, b)) + 3 * sign(strncmp(a, "aab", 2)) + 9 * sign(memcmp(a, b, b[0] & 7)));
    char *first = strchr(a, 'b'), *last = strrchr(a, 'a'), *byte = memchr(b, 1, 8);
    put(first ? first - a : -1);
    put(last ? last - a : -1);
    put(byte ? *byte : 0);
    put(atoi(a));
    put(abs(a[0]) + toupper(a[1] & 127) + !!isdigit(a[2] & 127));

    strcat(strcpy(both, a), b);
    memmove(both + 2, both, a[3] & 7);
    memset(both + 12, '*', a[4] & 3);
    fxa_write(both, sizeof both);
    strncpy(both, b, 6);
    fwrite(both, 1, a[5] & 7, stdout);
}
