// The life of a file.
#include "file.h"
#include "../stdio/stream.h"
#include <stdlib.h>
#include <string.h>

struct file *__fxa_files;

static struct file **link_to(struct file *file) {
    struct file **link = &__fxa_files;
    while (*link != file)
        link = &(*link)->next;
    return link;
}

struct file *__fxa_create(const char *name) {
    struct file *file = malloc(sizeof *file);
    char *copy = strdup(name);
    if (!file || !copy) {
        free(file);
        free(copy);
        return NULL;
    }
    *file = (struct file){.name = copy, .changed = true};
    return *link_to(NULL) = file;
}

static void drop_buffers(struct file *file) {
    for (FILE *stream = __fxa_streams; stream < __fxa_streams + FOPEN_MAX; stream++)
        if (stream->channel && stream->channel->file == file)
            stream->channel->buffered = 0;
}

// The caller fills any bytes that this adds. A file of the job comes into the heap.
bool __fxa_resize(struct file *file, size_t size) {
    if (size > file->capacity || size < file->size)
        drop_buffers(file);
    if (size > file->capacity) {
        size_t roomier = file->capacity + file->capacity / 2;
        size_t capacity = size < roomier && roomier <= LONG_MAX ? roomier : size;
        char *bytes = realloc(file->bytes, capacity);
        if (!bytes)
            return false;
        file->bytes = bytes;
        file->capacity = capacity;
    }
    if (file->place_in_job)
        __fxa_fetch(file, 0, file->bytes, size < file->size ? size : file->size);
    file->place_in_job = 0;
    file->size = size;
    file->changed = true;
    return true;
}

void __fxa_free_if_unused(struct file *file) {
    if (!file->name && !file->channels) {
        free(file->bytes);
        free(file);
    }
}

void __fxa_unlink(struct file *file) {
    *link_to(file) = file->next;
    free(file->name);
    file->name = NULL;
    __fxa_free_if_unused(file);
}
