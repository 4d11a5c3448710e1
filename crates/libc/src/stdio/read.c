// Reading characters, lines and blocks.
#include "../runtime/runtime.h"
#include "stream.h"

size_t __fxa_stream_read(FILE *stream, void *to, size_t size) {
    struct channel *channel = stream->channel;
    if (!channel || !channel->read) {
        errno = EBADF;
        stream->failed = true;
        return 0;
    }
    char *bytes = to;
    size_t done = 0;
    while (done < size && stream->pushed_count)
        bytes[done++] = stream->pushed[--stream->pushed_count];
    if (!stream->at_end) {
        done += channel->read(channel, bytes + done, size - done);
        // The end stays until it is cleared, so the buffer must not be read either.
        if ((stream->at_end = done < size))
            channel->buffered = 0;
    }
    return done;
}

size_t __fxa_read_in_pieces(FILE *stream, void *to, size_t size) {
    size_t done = 0, length = PIECE;
    for (char piece[PIECE]; done < size && length == PIECE; done += length) {
        length = __fxa_stream_read(stream, piece, size - done < PIECE ? size - done : PIECE);
        for (size_t i = 0; i < length; i++)
            ((char *)to)[done + i] = piece[i];
    }
    return done;
}

static inline bool is_plain_stdin(FILE *stream) {
    return stream->channel == &__fxa_standard_input && !stream->pushed_count;
}

// How many of the next bytes are in the channel's buffer.
static inline size_t buffered_ahead(FILE *stream) {
    struct channel *channel = stream->channel;
    if (!channel || stream->pushed_count)
        return 0;
    size_t at = channel->position - channel->buffer_start;
    return at < channel->buffered ? channel->buffered - at : 0;
}

// Kept out of line, so that getchar is short enough to inline.
__attribute__((noinline)) static int read_other_byte(FILE *stream) {
    unsigned char byte;
    return __fxa_stream_read(stream, &byte, 1) ? byte : EOF;
}

static inline int read_byte(FILE *stream) {
    struct channel *channel = stream->channel;
    if (!stream->pushed_count) {
        if (channel == &__fxa_standard_input) {
            int byte = __fxa_in(STREAM_STDIN);
            if (byte < 0)
                stream->at_end = true;
            return byte;
        }
        if (channel && channel->position - channel->buffer_start < channel->buffered)
            return channel->buffer[channel->position++ - channel->buffer_start];
    }
    return read_other_byte(stream);
}

int fgetc(FILE *stream) { return read_byte(stream); }
int getc(FILE *stream) { return read_byte(stream); }
int getchar(void) { return read_byte(stdin); }

int ungetc(int c, FILE *stream) {
    if (c == EOF || stream->pushed_count == sizeof stream->pushed)
        return EOF;
    stream->at_end = false;
    return stream->pushed[stream->pushed_count++] = c;
}

char *fgets(char *line, int size, FILE *stream) {
    int length = 0, c = 0;
    while (length + 1 < size && c != '\n' && (c = read_byte(stream)) != EOF) {
        line[length++] = c;
        // What follows can mostly be had without another look at the stream.
        if (is_plain_stdin(stream)) {
            while (length + 1 < size && c != '\n' && (c = __fxa_in(STREAM_STDIN)) != EOF)
                line[length++] = c;
            stream->at_end = c == EOF;
            break;
        }
        size_t ahead = buffered_ahead(stream), taken = 0;
        if (!ahead)
            continue;
        struct channel *channel = stream->channel;
        const unsigned char *next = channel->buffer + channel->buffered - ahead;
        while (taken < ahead && length + 1 < size && c != '\n')
            line[length++] = c = next[taken++];
        channel->position += taken;
    }
    if (size <= 0 || (c == EOF && length == 0))
        return NULL;
    line[length] = '\0';
    return line;
}

char *gets(char *line) {
    int length = 0, c;
    while ((c = read_byte(stdin)) != EOF && c != '\n')
        line[length++] = c;
    if (c == EOF && length == 0)
        return NULL;
    line[length] = '\0';
    return line;
}

size_t fread(void *to, size_t size, size_t count, FILE *stream) {
    return size && count ? __fxa_read_in_pieces(stream, to, size * count) / size : 0;
}
