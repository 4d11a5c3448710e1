// Opening streams by name and mode.
#include "stream.h"
#include <fcntl.h>
#include <string.h>

static int flags_for(const char *mode) {
    int access = strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
    int create = O_CREAT | (strchr(mode, 'x') ? O_EXCL : 0);
    switch (*mode) {
    case 'r': return access;
    case 'w': return access | create | O_TRUNC;
    case 'a': return access | create | O_APPEND;
    default: return fail_with(EINVAL);
    }
}

static FILE *open_by_mode(FILE *stream, const char *path, const char *mode) {
    int flags = flags_for(mode);
    if (flags < 0 || !__fxa_open(stream, path, flags))
        return NULL;
    if ((flags & (O_APPEND | O_ACCMODE)) == (O_APPEND | O_WRONLY) && stream->channel->file)
        __fxa_seek(stream, 0, SEEK_END);
    return stream;
}

// Takes up a stream that is already open, if its channel allows all that the mode asks.
static FILE *adopt(FILE *stream, const char *mode) {
    int flags = flags_for(mode), access = flags & O_ACCMODE;
    struct channel *channel = stream->channel;
    if (flags < 0 || !channel || (access != O_WRONLY && !channel->read) ||
        (access != O_RDONLY && !channel->write)) {
        errno = EINVAL;
        return NULL;
    }
    channel->append |= (flags & O_APPEND) != 0;
    clearerr(stream);
    return stream;
}

FILE *fopen(const char *path, const char *mode) {
    return open_by_mode(__fxa_unused_stream(), path, mode);
}

FILE *freopen(const char *path, const char *mode, FILE *stream) {
    if (path ? open_by_mode(stream, path, mode) : adopt(stream, mode))
        return stream;
    __fxa_attach(stream, NULL);
    return NULL;
}

FILE *fdopen(int descriptor, const char *mode) {
    FILE *stream = __fxa_stream_of(descriptor);
    return stream ? adopt(stream, mode) : NULL;
}
