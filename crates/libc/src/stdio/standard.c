// The table of streams, and the three that start open.
#include "../runtime/blocks.h"
#include "stream.h"

static size_t read_input(struct channel *, void *to, size_t size) {
    if (size < SHORT_BLOCK) {
        RETURN_AFTER_READING(STREAM_STDIN, to, size);
    }
    RETURN_AFTER_BLOCKS(__fxa_block_from_stdin, to, size);
}

static size_t write_output(struct channel *, const void *from, size_t size) {
    if (size < SHORT_BLOCK) {
        RETURN_AFTER_WRITING(STREAM_STDOUT, from, size);
    }
    RETURN_AFTER_BLOCKS(__fxa_block_to_stdout, from, size);
}

static size_t write_error(struct channel *, const void *from, size_t size) {
    RETURN_AFTER_BLOCKS(__fxa_block_to_stderr, from, size);
}

struct channel __fxa_standard_input = {.read = read_input};
struct channel __fxa_standard_output = {.write = write_output};
struct channel __fxa_standard_error = {.write = write_error};

FILE __fxa_streams[FOPEN_MAX] = {
    {.channel = &__fxa_standard_input},
    {.channel = &__fxa_standard_output},
    {.channel = &__fxa_standard_error},
};

FILE *stdin = &__fxa_streams[0], *stdout = &__fxa_streams[1], *stderr = &__fxa_streams[2];
