// Formatted output to streams.
#include "../runtime/blocks.h"
#include "../stdio/stream.h"
#include "print.h"

bool __fxa_write_to_stream(struct sink *sink, const char *bytes, size_t size) {
    FILE *stream = sink->target;
    if (stream->channel != &__fxa_standard_output || size >= SHORT_BLOCK)
        return __fxa_stream_write(stream, bytes, size) == size;
    for (const char *end = bytes + size; bytes < end; bytes++)
        __fxa_out(STREAM_STDOUT, *bytes);
    return true;
}

// The others call this, not vfprintf, which a program may define in terms of them.
int __fxa_print_to_stream(FILE *stream, const char *format, va_list arguments) {
    struct sink sink = {.write = __fxa_write_to_stream, .target = stream};
    return stream ? __fxa_print(&sink, format, arguments) : -1;
}

[[fxa_format(2)]]
int vfprintf(FILE *stream, const char *format, va_list arguments) {
    return __fxa_print_to_stream(stream, format, arguments);
}
[[fxa_format(1)]]
int vprintf(const char *format, va_list arguments) { return __fxa_print_to_stream(stdout, format, arguments); }
[[fxa_format(2)]]
int vdprintf(int descriptor, const char *format, va_list arguments) {
    return __fxa_print_to_stream(__fxa_stream_of(descriptor), format, arguments);
}
[[fxa_format(1)]]
int printf(const char *format, ...) {
    RETURN_WITH_ARGUMENTS(format, __fxa_print_to_stream(stdout, format, arguments));
}
[[fxa_format(2)]]
int fprintf(FILE *stream, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(format, __fxa_print_to_stream(stream, format, arguments));
}
[[fxa_format(2)]]
int dprintf(int descriptor, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vdprintf(descriptor, format, arguments));
}
