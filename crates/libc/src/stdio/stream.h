// Streams and what they are open on.
//
// No output is buffered: files are written in memory, and the processor batches the standard
// streams. So a FILE and a descriptor are one thing, and the descriptor is its index in a table.
#ifndef STREAM_H
#define STREAM_H

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>

// One opening of a file or device, which duplicated descriptors share. Going through its
// functions keeps the file system out of programs that open no file.
struct channel {
    // Each returns how many bytes it moved, and is null if the channel is not open that way.
    size_t (*read)(struct channel *, void *, size_t);
    size_t (*write)(struct channel *, const void *, size_t);
    void (*destroy)(struct channel *); // null for a device
    int descriptors;
    struct file *file; // null for a device
    size_t position;
    bool append;
    // Bytes of the file that can be read with no call: those in the heap, or `copy`.
    const unsigned char *buffer;
    size_t buffer_start, buffered;
    unsigned char *copy; // of some bytes of a file that is still in the job
};

struct __fxa_stream {
    struct channel *channel; // null when closed
    bool at_end, failed;
    signed char orientation;
    unsigned char pushed_count;
    unsigned char pushed[8]; // by ungetc; the last is read first
};

extern FILE __fxa_streams[FOPEN_MAX];
extern struct channel __fxa_standard_input, __fxa_standard_output, __fxa_standard_error;

// Each moves what it can, and sets the stream's indicators if that is not all.
size_t __fxa_stream_read(FILE *stream, void *to, size_t size);
size_t __fxa_stream_write(FILE *stream, const void *from, size_t size);

// A pointer that reaches a channel's functions cannot be followed, so its object would stay keyed
// under the array schemes. These two do the same as those above, but copy a caller's bytes in
// pieces. For keyed memory the compiler leaves the copying out: see blocks.rs.
enum { PIECE = 256 };
size_t __fxa_read_in_pieces(FILE *stream, void *to, size_t size);
size_t __fxa_write_in_pieces(FILE *stream, const void *from, size_t size);

// The open stream with that descriptor, or null.
FILE *__fxa_stream_of(int descriptor);

// The closed stream with the lowest descriptor, or null.
FILE *__fxa_unused_stream(void);

// Points the stream at another channel, or closes it if that is null.
void __fxa_attach(FILE *stream, struct channel *channel);

// Opens a path on a stream, with the flags of open. Returns the stream, or null, as it also does
// when given a null stream.
FILE *__fxa_open(FILE *stream, const char *path, int flags);

// As lseek.
long __fxa_seek(FILE *stream, long distance, int origin);

static inline int descriptor_of(FILE *stream) { return stream ? stream - __fxa_streams : -1; }

static inline int fail_with(int error) {
    errno = error;
    return -1;
}

#endif
