// Removing, renaming and asking about files and directories.
#include "../stdio/stream.h"
#include "file.h"
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_SIZE = 512 };

static bool find_existing(const char *path, struct place *place) {
    if (!__fxa_look_up(path, place))
        return false;
    if (!place->file && !place->is_directory)
        errno = ENOENT;
    return place->file || place->is_directory;
}

static int remove_directory(const char *name) {
    size_t length = strlen(name);
    struct file *entry = NULL;
    for (struct file *file = __fxa_files; file; file = file->next) {
        if (!lies_under(file->name, name))
            continue;
        if (file->name[length + 1])
            return fail_with(ENOTEMPTY);
        entry = file;
    }
    if (!entry)
        return fail_with(EBUSY);
    __fxa_unlink(entry);
    return 0;
}

enum { FILES = 1, DIRECTORIES = 2 };

static int remove_one_of(int kinds, const char *path) {
    struct place place;
    if (!find_existing(path, &place))
        return -1;
    if (!place.file)
        return kinds & DIRECTORIES ? remove_directory(place.name) : fail_with(EISDIR);
    if (!(kinds & FILES))
        return fail_with(ENOTDIR);
    __fxa_unlink(place.file);
    return 0;
}

int remove(const char *path) { return remove_one_of(FILES | DIRECTORIES, path); }
int unlink(const char *path) { return remove_one_of(FILES, path); }
int rmdir(const char *path) { return remove_one_of(DIRECTORIES, path); }

int mkdir(const char *path, mode_t) {
    char name[PATH_MAX + sizeof "/"];
    struct place place;
    if (!__fxa_normalise(path, name) || !__fxa_look_up(*name ? name : ".", &place))
        return -1;
    if (place.file || place.is_directory)
        return fail_with(EEXIST);
    struct file *entry = __fxa_may_create(name) ? __fxa_create(strcat(name, "/")) : NULL;
    if (!entry)
        return -1;
    entry->changed = false;
    return 0;
}

int rename(const char *old_path, const char *new_path) {
    struct place from, to;
    if (!find_existing(old_path, &from) || !__fxa_look_up(new_path, &to))
        return -1;
    if (from.is_directory || to.is_directory)
        return fail_with(EISDIR);
    if (from.file == to.file)
        return 0;
    char *name = __fxa_may_create(to.name) ? strdup(to.name) : NULL;
    if (!name)
        return -1;
    if (to.file)
        __fxa_unlink(to.file);
    free(from.file->name);
    from.file->name = name;
    from.file->changed = true;
    return 0;
}

int access(const char *path, int mode) {
    struct place place;
    if (!find_existing(path, &place))
        return -1;
    return place.file && (mode & X_OK) ? fail_with(EACCES) : 0;
}

static int describe(const struct file *file, mode_t mode_if_none, struct stat *status) {
    size_t size = file ? file->size : 0;
    *status = (struct stat){
        .st_ino = (size_t)file,
        .st_mode = file ? S_IFREG | 0644 : mode_if_none,
        .st_nlink = !file || file->name,
        .st_size = size,
        .st_blksize = BUFSIZ,
        .st_blocks = (size + BLOCK_SIZE - 1) / BLOCK_SIZE,
    };
    return 0;
}

static int describe_path(const char *path, struct stat *status) {
    struct place place;
    return find_existing(path, &place) ? describe(place.file, S_IFDIR | 0755, status) : -1;
}

int stat(const char *path, struct stat *status) { return describe_path(path, status); }
int lstat(const char *path, struct stat *status) { return describe_path(path, status); }

int fstat(int descriptor, struct stat *status) {
    FILE *stream = __fxa_stream_of(descriptor);
    return stream ? describe(stream->channel->file, S_IFIFO | 0600, status) : -1;
}
