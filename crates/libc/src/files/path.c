// From a path to a file.
#include "file.h"
#include <errno.h>
#include <string.h>

static bool is_part(const char *part, size_t length, const char *text) {
    return length == strlen(text) && !memcmp(part, text, length);
}

bool __fxa_normalise(const char *path, char name[PATH_MAX]) {
    if (!*path || strlen(path) >= PATH_MAX) {
        errno = *path ? ENAMETOOLONG : ENOENT;
        return false;
    }
    bool absolute = *path == '/';
    size_t end = absolute, fixed = absolute; // no ".." can cancel the first `fixed` bytes
    name[0] = '/';
    for (size_t length; *path; path += length + (path[length] == '/')) {
        length = strcspn(path, "/");
        bool is_parent = is_part(path, length, "..");
        if (is_parent && end > fixed) {
            while (end > fixed && name[--end] != '/')
                continue;
        } else if (length && !is_part(path, length, ".") && !(is_parent && absolute)) {
            if (end > absolute)
                name[end++] = '/';
            memcpy(name + end, path, length);
            end += length;
            if (is_parent)
                fixed = end;
        }
    }
    name[end] = '\0';
    return true;
}

// The working directory, one of its ancestors, the root, or /tmp.
static bool is_fixed_directory(const char *name) {
    const char *slash = strrchr(name, '/'), *last = slash ? slash + 1 : name;
    return !*last || !strcmp(last, "..") || !strcmp(name, "/tmp");
}

bool __fxa_look_up(const char *path, struct place *place) {
    __fxa_mount();
    if (!__fxa_normalise(path, place->name))
        return false;
    bool wants_directory = path[strlen(path) - 1] == '/';
    place->file = NULL;
    place->is_directory = is_fixed_directory(place->name);
    for (struct file *file = __fxa_files; file && !place->file; file = file->next) {
        bool same = !strcmp(file->name, place->name);
        if (same ? wants_directory : lies_under(place->name, file->name)) {
            errno = ENOTDIR;
            return false;
        }
        if (same)
            place->file = file;
        place->is_directory |= lies_under(file->name, place->name);
    }
    if (wants_directory && !place->is_directory) {
        errno = ENOENT;
        return false;
    }
    return true;
}

// A relative name may pass through directories that only the user's disk has. An absolute one
// needs its directory to exist here.
bool __fxa_may_create(const char *name) {
    if (name[0] != '/')
        return true;
    char directory[PATH_MAX];
    struct place place;
    strrchr(strcpy(directory, name), '/')[1] = '\0';
    return __fxa_look_up(directory, &place);
}
