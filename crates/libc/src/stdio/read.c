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
        stream->at_end = done < size;
    }
    return done;
}

static inline int read_byte(FILE *stream) {
    if (stream->channel == &__fxa_standard_input && !stream->pushed_count) {
        int byte = __fxa_in(STREAM_STDIN);
        stream->at_end = byte < 0;
        return byte;
    }
    unsigned char byte;
    return __fxa_stream_read(stream, &byte, 1) ? byte : EOF;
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
    while (length + 1 < size && c != '\n' && (c = read_byte(stream)) != EOF)
        line[length++] = c;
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
    size_t done = 0, total = size * count, length = PIECE;
    for (char piece[PIECE]; done < total && length == PIECE; done += length) {
        length = __fxa_stream_read(stream, piece, total - done < PIECE ? total - done : PIECE);
        for (size_t i = 0; i < length; i++)
            ((char *)to)[done + i] = piece[i];
    }
    return size ? done / size : 0;
}
