// Arrays that the string functions, the block and line streams and qsort work on.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int descending(const void *a, const void *b) { return *(const int *)b - *(const int *)a; }

int main(void) {
    char line[12], joined[20] = "> ", rest[8];
    int numbers[6];
    fgets(line, sizeof line, stdin);
    fputs(strcat(joined, line), stdout);
    size_t length = fread(rest, 1, sizeof rest, stdin);
    fwrite(rest, 1, length, stdout);
    for (int i = 0; i < 6; i++)
        numbers[i] = rest[i] - '0';
    qsort(numbers, 6, sizeof *numbers, descending);
    for (int i = 0; i < 6; i++)
        line[i] = '0' + numbers[i];
    *strchr(line, '\n') = '\0';
    puts(line);
    return 0;
}
