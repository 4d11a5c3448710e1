// Reverses each run of 200 lines, with fgets, malloc, fputs and free.
// input: text

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RUN = 200 };

int main(void) {
    char line[256], *kept[RUN];
    int count;
    do {
        for (count = 0; count < RUN && fgets(line, sizeof line, stdin); count++) {
            size_t size = strlen(line) + 1;
            kept[count] = memcpy(malloc(size), line, size);
        }
        for (int i = count - 1; i >= 0; i--) {
            fputs(kept[i], stdout);
            free(kept[i]);
        }
    } while (count == RUN);
}
