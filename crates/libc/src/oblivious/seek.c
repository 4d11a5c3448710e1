// A stream's position, which may be secret.
#include "input.h"
#include <limits.h>

long OBLIVIOUS(ftell)(FILE *stream) {
    WITH_READER(reader, stream) {
        struct place *place = reader->place;
        size_t position = place->position - place->start + place->excess;
        if (place->is_file)
            return position - smaller(position, place->pushed_count);
    }
    return fail_with(ESPIPE);
}

long OBLIVIOUS(__fxa_seek)(FILE *stream, long distance, int origin) {
    long long position = ftell(stream);
    if (position < 0)
        return -1;
    if (origin != SEEK_SET && origin != SEEK_CUR && origin != SEEK_END)
        return fail_with(EINVAL);
    __fxa_forget_windows(stream);
    WITH_READER(reader, stream) {
        struct place *place = reader->place;
        size_t size = place->end - place->start;
        position = distance + (origin == SEEK_SET ? 0 : origin == SEEK_END ? size : position);
        if (position < 0 || position > LONG_MAX)
            return fail_with(position < 0 ? EINVAL : EOVERFLOW);
        place->position = place->start + smaller(position, size);
        place->excess = position - smaller(position, size);
        place->pushed_count = 0;
        reader->stream->at_end = false;
    }
    return position;
}

// A stream that fopen gave is a secret pointer, and has no descriptor.
int OBLIVIOUS(fileno)(FILE *stream) {
    if (__fxa_is_secret((size_t)stream))
        __fxa_refuse_files();
    return stream->channel ? descriptor_of(stream) : fail_with(EBADF);
}
