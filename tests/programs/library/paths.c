// Paths are normalised, and a directory exists while a name passes through it.
// fxa-only: a disk needs its directories made first

#include <errno.h>
#include <stdio.h>
#include <string.h>

static void try(const char *path, const char *mode) {
    FILE *file = fopen(path, mode);
    printf("%s: %s\n", path, file ? "open" : strerror(errno));
    if (file)
        fclose(file);
}

int main(void) {
    try("a/b/c", "w");
    try("./a/x/../b//c", "r");
    try("../a/b/c", "r");
    try("/a/b/c", "r");
    try("a/b", "w");
    try("a/b/c/d", "w");
    try("a/b/c/", "r");
    try("", "w");
    try("a/b/c", "q");
    remove("a/b/c");
    try("a/b", "w");

    int count = 0;
    while (fopen("a/b", "r"))
        count++;
    printf("%d more: %s\n", count, strerror(errno));
    return remove("a/b");
}
