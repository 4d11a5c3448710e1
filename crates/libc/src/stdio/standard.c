// The table of streams, and the three that start open.
#include "../runtime/runtime.h"
#include "stream.h"

static size_t read_input(struct channel *, void *to, size_t size) {
    for (size_t i = 0; i < size; i++) {
        int byte = __fxa_in(STREAM_STDIN);
        if (byte < 0)
            return i;
        ((char *)to)[i] = byte;
    }
    return size;
}

static size_t write_output(struct channel *, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++)
        __fxa_out(STREAM_STDOUT, ((const unsigned char *)from)[i]);
    return size;
}

static size_t write_error(struct channel *, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++)
        __fxa_out(STREAM_STDERR, ((const unsigned char *)from)[i]);
    return size;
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
