// Streams by number.
#include "../stdio/stream.h"
#include <unistd.h>

ssize_t read(int descriptor, void *to, size_t size) {
    FILE *stream = __fxa_stream_of(descriptor);
    if (!stream || !stream->channel->read)
        return fail_with(EBADF);
    return stream->channel->read(stream->channel, to, size);
}

ssize_t write(int descriptor, const void *from, size_t size) {
    FILE *stream = __fxa_stream_of(descriptor);
    if (!stream || !stream->channel->write)
        return fail_with(EBADF);
    size_t written = stream->channel->write(stream->channel, from, size);
    return written || !size ? (ssize_t)written : -1;
}

off_t lseek(int descriptor, off_t distance, int origin) {
    FILE *stream = __fxa_stream_of(descriptor);
    return stream ? __fxa_seek(stream, distance, origin) : -1;
}

int close(int descriptor) {
    FILE *stream = __fxa_stream_of(descriptor);
    return stream ? fclose(stream) : -1;
}

static int duplicate(int descriptor, FILE *copy) {
    FILE *stream = __fxa_stream_of(descriptor);
    if (!stream || !copy)
        return -1;
    if (copy != stream)
        __fxa_attach(copy, stream->channel);
    return descriptor_of(copy);
}

int dup(int descriptor) { return duplicate(descriptor, __fxa_unused_stream()); }

int dup2(int descriptor, int copy) {
    if (copy < 0 || copy >= FOPEN_MAX)
        return fail_with(EBADF);
    return duplicate(descriptor, &__fxa_streams[copy]);
}

int isatty(int descriptor) {
    if (__fxa_stream_of(descriptor))
        errno = ENOTTY;
    return 0;
}
