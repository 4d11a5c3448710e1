// The library calls back into the program.

#include <stdlib.h>
#include <string.h>

#include "../support.h"

struct Entry { const char *name; int rank; };

static int by_name(const void *a, const void *b) {
    return strcmp(((const struct Entry *)a)->name, ((const struct Entry *)b)->name);
}

static int by_rank(const void *a, const void *b) { return ((const struct Entry *)b)->rank - ((const struct Entry *)a)->rank; }

int main(void) {
    struct Entry entries[] = {{"seal", 3}, {"job", 9}, {"trailer", -1}, {"diddle", 4}, {"storm", 7}, {"offset", 0}};
    qsort(entries, COUNT(entries), sizeof *entries, by_rank);
    for (unsigned i = 0; i < COUNT(entries); i++)
        printf("%s ", entries[i].name);
    qsort(entries, COUNT(entries), sizeof *entries, by_name);
    struct Entry key = {"storm", 0}, *found = bsearch(&key, entries, COUNT(entries), sizeof key, by_name);
    printf("\n%d %d\n", (int)(found - entries), found->rank);
    return 0;
}
