// Paths are normalised, and a directory exists while a name passes through it.
// fxa-only: a disk needs its directories made first

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void try(const char *path, const char *mode) {
    FILE *file = fopen(path, mode);
    printf("%s: %s\n", path, file ? "open" : strerror(errno));
    if (file)
        fclose(file);
}

static void show(int result) { puts(result ? strerror(errno) : "done"); }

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

    try("/data/x", "w");
    show(mkdir("/data/", 0777));
    show(mkdir("/data", 0777));
    try("/data/x", "w");
    show(rmdir("/data"));
    show(rename("/data/x", "/tmp/x"));
    show(rmdir("/data"));
    show(remove("/tmp/x"));

    int count = 0;
    while (fopen("a/b", "r"))
        count++;
    printf("%d more: %s\n", count, strerror(errno));
    return remove("a/b");
}
