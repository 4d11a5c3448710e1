// Reading characters, lines and blocks, at a public position or at a secret one.
#include "../runtime/runtime.h"
#include "input.h"
#include <fxa.h>
#include <unistd.h>

static inline bool is_readable(FILE *stream) {
    if (stream->channel && stream->channel->read)
        return true;
    errno = EBADF;
    stream->failed = true;
    return false;
}

// The next byte of standard input, at a public position.
static inline int read_at_once(void) {
    struct place *place = &__fxa_standard_place;
    if (place->pushed_count)
        return place->pushed[-place->pushed_count-- % MOST_PUSHED];
    note_read(1);
    int byte = __fxa_in(STREAM_STDIN);
    __fxa_streams[0].at_end = byte < 0;
    return byte;
}

int OBLIVIOUS(fgetc)(FILE *stream) {
    if (!is_readable(stream))
        return EOF;
    if (!IS_POSITION_SECRET)
        return read_at_once();
    int byte = *__fxa_peek(stream, 1), any = __fxa_unread(stream) != 0;
    __fxa_consume(stream, any, !any);
    return any ? byte : EOF;
}

int OBLIVIOUS(getc)(FILE *stream) { return fgetc(stream); }
int OBLIVIOUS(getchar)(void) { return fgetc(stdin); }

int OBLIVIOUS(ungetc)(int c, FILE *stream) {
    int result = EOF;
    WITH_READER(reader, stream) {
        struct place *place = reader->place;
        if (c != EOF && place->pushed_count < MOST_PUSHED) {
            reader->stream->at_end = false;
            result = place->pushed[-++place->pushed_count % MOST_PUSHED] = c;
        }
    }
    return result;
}

size_t OBLIVIOUS(__fxa_stream_read)(FILE *stream, void *to, size_t size) {
    if (!is_readable(stream))
        return 0;
    size_t most = at_most(size, __fxa_object_extent(to)), done = 0;
    if (!IS_POSITION_SECRET) {
        // It reads as often however long the input is, as --unroll needs.
        for (size_t i = 0; i < most && i < size; i++) {
            int byte = read_at_once();
            if (byte != EOF) {
                ((char *)to)[i] = byte;
                done++;
            }
        }
        return done;
    }
    most = peekable(most);
    const unsigned char *bytes = __fxa_peek(stream, most);
    done = smaller(size, __fxa_unread(stream));
    for (size_t i = 0; i < most; i++)
        if (i < done)
            ((char *)to)[i] = bytes[i];
    __fxa_consume(stream, done, done < size);
    return done;
}

size_t OBLIVIOUS(fread)(void *to, size_t size, size_t count, FILE *stream) {
    size_t done = __fxa_stream_read(stream, to, size * count);
    return size ? done / size : 0;
}

ssize_t OBLIVIOUS(read)(int descriptor, void *to, size_t size) {
    FILE *stream = __fxa_stream_of(descriptor);
    if (!stream || !stream->channel->read)
        return fail_with(EBADF);
    return __fxa_stream_read(stream, to, size);
}

size_t OBLIVIOUS(fxa_read)(void *to, size_t size) {
    size_t count = 0, most = at_most(size, __fxa_object_extent(to));
    if (!IS_POSITION_SECRET) {
        // It has no branch on the input's length, so that --unroll can use it too.
        for (size_t i = 0; i < most && i < size; i++) {
            note_read(1);
            int byte = __fxa_in(STREAM_STDIN);
            ((char *)to)[i] = byte & ~(byte >> 31);
            count += byte >= 0;
        }
        return count;
    }
    count = __fxa_stream_read(&__fxa_streams[0], to, size);
    for (size_t i = 0; i < most; i++)
        if ((i >= count) & (i < size))
            ((char *)to)[i] = 0;
    return count;
}
