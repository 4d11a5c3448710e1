// Files arriving with the job and leaving with the result. Each crosses as its name, a NUL, its
// size in four bytes, least significant first, and its contents.
#include "../runtime/runtime.h"
#include "file.h"
#include <stdlib.h>
#include <string.h>

static void send(const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        __fxa_out(STREAM_FILES_OUT, ((const unsigned char *)bytes)[i]);
}

static void save_changed(void) {
    for (struct file *file = __fxa_files; file; file = file->next) {
        if (file->changed) {
            send(file->name, strlen(file->name) + 1);
            send(&file->size, sizeof file->size);
            send(file->bytes, file->size);
        }
    }
}

// To go on without a file would give a wrong answer that looks right.
static void require(bool loaded) {
    if (!loaded) {
        __fxa_report("cannot load the job's files: one is too large, cut short or badly named\n");
        abort();
    }
}

static void receive(void *bytes, size_t size) {
    int byte = 0;
    for (size_t i = 0; i < size; i++)
        ((char *)bytes)[i] = byte = __fxa_in(STREAM_FILES_IN);
    require(byte >= 0);
}

static bool load_next(void) {
    char path[PATH_MAX], name[PATH_MAX];
    int first = __fxa_in(STREAM_FILES_IN);
    if (first < 0)
        return false;
    path[0] = first;
    for (size_t i = 0; path[i++]; receive(&path[i], 1))
        require(i < sizeof path);
    require(__fxa_normalise(path, name));

    size_t size;
    receive(&size, sizeof size);
    struct file *file = __fxa_create(name);
    require(file && __fxa_resize(file, size));
    receive(file->bytes, size);
    file->changed = false;
    return true;
}

void __fxa_mount(void) {
    if (__fxa_save_files)
        return;
    while (load_next())
        continue;
    __fxa_save_files = save_changed;
}
