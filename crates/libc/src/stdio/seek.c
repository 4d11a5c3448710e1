// A stream's position.
#include "../files/file.h"
#include "stream.h"
#include <limits.h>

long ftell(FILE *stream) {
    struct channel *channel = stream->channel;
    if (!channel || !channel->file)
        return fail_with(channel ? ESPIPE : EBADF);
    return channel->position < stream->pushed_count ? 0 : channel->position - stream->pushed_count;
}

long __fxa_seek(FILE *stream, long distance, int origin) {
    long long position = ftell(stream);
    if (position < 0)
        return -1;
    if (origin == SEEK_SET)
        position = 0;
    else if (origin == SEEK_END)
        position = stream->channel->file->size;
    else if (origin != SEEK_CUR)
        return fail_with(EINVAL);
    position += distance;
    if (position < 0 || position > LONG_MAX)
        return fail_with(position < 0 ? EINVAL : EOVERFLOW);
    stream->pushed_count = 0;
    stream->at_end = false;
    return stream->channel->position = position;
}

int fseek(FILE *stream, long distance, int origin) {
    return __fxa_seek(stream, distance, origin) < 0 ? -1 : 0;
}
int fseeko(FILE *stream, off_t distance, int origin) { return fseek(stream, distance, origin); }
off_t ftello(FILE *stream) { return ftell(stream); }
int fgetpos(FILE *stream, fpos_t *position) { return (*position = ftell(stream)) < 0 ? -1 : 0; }
int fsetpos(FILE *stream, const fpos_t *position) { return fseek(stream, *position, SEEK_SET); }

void rewind(FILE *stream) {
    __fxa_seek(stream, 0, SEEK_SET);
    clearerr(stream);
}
