// The file system. A file of the job stays there until it is changed, and every other lives in the
// program's own encrypted heap.
//
// It is a list of files with whole paths for names. A directory exists while a name passes
// through it. mkdir adds an entry whose name ends in a slash, which no path can open.
#ifndef FILE_H
#define FILE_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

struct file {
    struct file *next;
    char *name; // null once removed; the file then lasts until its last channel closes
    char *bytes;
    size_t size, capacity;
    uint64_t place_in_job; // where its bytes are in the stream of files, or 0 if they are in `bytes`
    int channels;
    bool changed; // so it goes into the result
};

// What a path leads to.
struct place {
    char name[PATH_MAX]; // with no empty or "." part, and ".." only at the start
    struct file *file;   // null if there is none
    bool is_directory;
};

extern struct file *__fxa_files;

// Each of these sets errno when it fails.
bool __fxa_look_up(const char *path, struct place *place);
bool __fxa_normalise(const char *path, char name[PATH_MAX]);
bool __fxa_may_create(const char *name);
struct file *__fxa_create(const char *name);
bool __fxa_resize(struct file *file, size_t size);

void __fxa_unlink(struct file *file);
void __fxa_free_if_unused(struct file *file);

// Reads bytes of a file that is still in the job.
void __fxa_fetch(const struct file *file, size_t position, void *to, size_t size);

// Lists the job's files, once, and arranges for the changed ones to go into the result.
void __fxa_mount(void);

static inline bool lies_under(const char *name, const char *directory) {
    size_t length = strlen(directory);
    return !strncmp(name, directory, length) && name[length] == '/';
}

#endif
