// Writing characters, lines and blocks.
#include "../runtime/runtime.h"
#include "stream.h"
#include <string.h>

size_t __fxa_stream_write(FILE *stream, const void *from, size_t size) {
    struct channel *channel = stream->channel;
    size_t written = 0;
    if (channel && channel->write)
        written = channel->write(channel, from, size);
    else
        errno = EBADF;
    if (written < size)
        stream->failed = true;
    return written;
}

// Kept out of line, so that putchar is short enough to inline.
__attribute__((noinline)) static int write_other_byte(FILE *stream, unsigned char byte) {
    return __fxa_stream_write(stream, &byte, 1) ? byte : EOF;
}

static inline int write_byte(FILE *stream, unsigned char byte) {
    if (stream->channel != &__fxa_standard_output)
        return write_other_byte(stream, byte);
    __fxa_out(STREAM_STDOUT, byte);
    return byte;
}

size_t __fxa_write_in_pieces(FILE *stream, const void *from, size_t size) {
    size_t done = 0;
    for (char piece[PIECE]; done < size;) {
        size_t length = 0;
        for (; length < PIECE && done + length < size; length++)
            piece[length] = ((const char *)from)[done + length];
        size_t written = __fxa_stream_write(stream, piece, length);
        done += written;
        if (written < length)
            break;
    }
    return done;
}

static int write_string(FILE *stream, const char *string) {
    size_t length = strlen(string);
    return __fxa_write_in_pieces(stream, string, length) == length ? (int)length : EOF;
}

int fputc(int c, FILE *stream) { return write_byte(stream, c); }
int putc(int c, FILE *stream) { return write_byte(stream, c); }
int putchar(int c) { return write_byte(stdout, c); }
int fputs(const char *string, FILE *stream) { return write_string(stream, string) < 0 ? EOF : 1; }

int puts(const char *string) {
    int length = write_string(stdout, string);
    return length < 0 || write_byte(stdout, '\n') == EOF ? EOF : length + 1;
}

size_t fwrite(const void *from, size_t size, size_t count, FILE *stream) {
    return size && count ? __fxa_write_in_pieces(stream, from, size * count) / size : 0;
}
