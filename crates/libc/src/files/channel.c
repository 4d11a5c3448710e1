// Opening, reading and writing files.
#include "../stdio/stream.h"
#include "file.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// A shorter read from the job goes through the channel's buffer.
enum { BUFFER_SIZE = 2048 };

static void read_from_job(struct channel *channel, char *to, size_t size) {
    for (size_t position = channel->position, part; size; position += part, to += part, size -= part) {
        if (position - channel->buffer_start >= channel->buffered) {
            if (size >= BUFFER_SIZE || !(channel->copy || (channel->copy = malloc(BUFFER_SIZE)))) {
                __fxa_fetch(channel->file, position, to, size);
                return;
            }
            size_t left = channel->file->size - position;
            channel->buffer = channel->copy;
            channel->buffer_start = position;
            channel->buffered = left < BUFFER_SIZE ? left : BUFFER_SIZE;
            __fxa_fetch(channel->file, position, channel->copy, channel->buffered);
        }
        size_t at = position - channel->buffer_start;
        part = size < channel->buffered - at ? size : channel->buffered - at;
        memcpy(to, channel->buffer + at, part);
    }
}

static size_t read_file(struct channel *channel, void *to, size_t size) {
    struct file *file = channel->file;
    size_t left = channel->position < file->size ? file->size - channel->position : 0;
    if (size > left)
        size = left;
    if (file->place_in_job) {
        read_from_job(channel, to, size);
    } else {
        memcpy(to, file->bytes + channel->position, size);
        channel->buffer = (unsigned char *)file->bytes;
        channel->buffer_start = 0;
        channel->buffered = file->size;
    }
    channel->position += size;
    return size;
}

// Resizes a file, with zeros in any new bytes before `zero_until`.
static bool resize_zeroed(struct file *file, size_t size, size_t zero_until) {
    size_t old_size = file->size;
    if (!__fxa_resize(file, size)) {
        errno = ENOSPC;
        return false;
    }
    if (zero_until > old_size)
        memset(file->bytes + old_size, 0, zero_until - old_size);
    return true;
}

static size_t write_file(struct channel *channel, const void *from, size_t size) {
    struct file *file = channel->file;
    size_t start = channel->append ? file->size : channel->position, end = start + size;
    if (size == 1 && start == file->size && start < file->capacity) {
        file->bytes[start] = *(const char *)from;
        channel->position = file->size = end;
        return 1;
    }
    if (size > LONG_MAX - start) {
        errno = EFBIG;
        return 0;
    }
    if (!size || !resize_zeroed(file, end > file->size ? end : file->size, start))
        return 0;
    memcpy(file->bytes + start, from, size);
    channel->position = end;
    return size;
}

static void close_file(struct channel *channel) {
    channel->file->channels--;
    __fxa_free_if_unused(channel->file);
    free(channel->copy);
    free(channel);
}

static size_t read_nothing(struct channel *, void *, size_t) { return 0; }
static size_t discard(struct channel *, const void *, size_t size) { return size; }

static struct channel *device_named(const char *path) {
    static struct channel null_device = {.read = read_nothing, .write = discard};
    if (!strcmp(path, "/dev/null"))
        return &null_device;
    if (!strcmp(path, "/dev/stdin"))
        return &__fxa_standard_input;
    if (!strcmp(path, "/dev/stdout"))
        return &__fxa_standard_output;
    return strcmp(path, "/dev/stderr") ? NULL : &__fxa_standard_error;
}

static struct file *find_or_create(const char *path, int flags) {
    struct place place;
    if (!__fxa_look_up(path, &place))
        return NULL;
    if (place.is_directory)
        errno = EISDIR;
    else if (place.file && (flags & O_CREAT) && (flags & O_EXCL))
        errno = EEXIST;
    else if (place.file)
        return place.file;
    else if (flags & O_CREAT)
        return __fxa_may_create(place.name) ? __fxa_create(place.name) : NULL;
    else
        errno = ENOENT;
    return NULL;
}

static struct channel *open_file(const char *path, int flags) {
    struct channel *channel = malloc(sizeof *channel);
    struct file *file = channel ? find_or_create(path, flags) : NULL;
    if (!file) {
        free(channel);
        return NULL;
    }
    int access = flags & O_ACCMODE;
    *channel = (struct channel){
        .read = access == O_WRONLY ? NULL : read_file,
        .write = access == O_RDONLY ? NULL : write_file,
        .destroy = close_file,
        .file = file,
        .append = flags & O_APPEND,
    };
    file->channels++;
    if (channel->write && (flags & O_TRUNC))
        __fxa_resize(file, 0);
    return channel;
}

FILE *__fxa_open(FILE *stream, const char *path, int flags) {
    if (!stream)
        return NULL;
    struct channel *channel = device_named(path);
    if (!channel && !(channel = open_file(path, flags)))
        return NULL;
    __fxa_attach(stream, channel);
    return stream;
}

static int open_descriptor(const char *path, int flags) {
    return descriptor_of(__fxa_open(__fxa_unused_stream(), path, flags));
}

int open(const char *path, int flags, ...) { return open_descriptor(path, flags); }
int creat(const char *path, mode_t) { return open_descriptor(path, O_WRONLY | O_CREAT | O_TRUNC); }

int ftruncate(int descriptor, off_t size) {
    FILE *stream = __fxa_stream_of(descriptor);
    if (!stream)
        return -1;
    if (size < 0 || !stream->channel->file || !stream->channel->write)
        return fail_with(EINVAL);
    return resize_zeroed(stream->channel->file, size, size) ? 0 : -1;
}
