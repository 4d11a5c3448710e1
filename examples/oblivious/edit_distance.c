// The edit distance between two secret words, each padded with NULs to one size. Their lengths
// stay secret too.
#include <fxa.h>
#include <stdio.h>
#include <string.h>

#ifndef LONGEST
#define LONGEST 12
#endif

static int min(int a, int b) { return a < b ? a : b; }

static int distance(const char *from, const char *to) {
    int from_length = strlen(from), to_length = strlen(to), row[LONGEST + 1];
    for (int j = 0; j <= LONGEST; j++)
        row[j] = j;
    for (int i = 1; i <= LONGEST && i <= from_length; i++) {
        int diagonal = row[0];
        row[0] = i;
        for (int j = 1; j <= LONGEST; j++) {
            int above = row[j];
            if (from[i - 1] == to[j - 1])
                row[j] = diagonal;
            else
                row[j] = 1 + min(diagonal, min(above, row[j - 1]));
            diagonal = above;
        }
    }
    return row[to_length];
}

int main(void) {
    char from[LONGEST + 1] = "", to[LONGEST + 1] = "";
    fxa_read(from, LONGEST);
    fxa_read(to, LONGEST);
    printf("%d\n", distance(from, to));
    return 0;
}
