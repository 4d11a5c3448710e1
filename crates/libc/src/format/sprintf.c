// Formatted output to strings.
#include "print.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool write_to_array(struct sink *sink, const char *bytes, size_t size) {
    if (size > sink->room)
        size = sink->room;
    sink->target = mempcpy(sink->target, bytes, size);
    sink->room -= size;
    return true;
}

int __fxa_print_to_array(char *text, size_t size, const char *format, va_list arguments) {
    struct sink sink = {.write = write_to_array, .target = text, .room = size ? size - 1 : 0};
    int length = __fxa_print(&sink, format, arguments);
    if (size)
        *(char *)sink.target = '\0';
    return length;
}

[[fxa_format(3)]]
int vsnprintf(char *text, size_t size, const char *format, va_list arguments) {
    return __fxa_print_to_array(text, size, format, arguments);
}
[[fxa_format(2)]]
int vsprintf(char *text, const char *format, va_list arguments) {
    return __fxa_print_to_array(text, SIZE_MAX, format, arguments);
}
[[fxa_format(3)]]
int snprintf(char *text, size_t size, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(format, __fxa_print_to_array(text, size, format, arguments));
}
[[fxa_format(2)]]
int sprintf(char *text, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(format, __fxa_print_to_array(text, SIZE_MAX, format, arguments));
}

[[fxa_format(2)]]
int vasprintf(char **text, const char *format, va_list arguments) {
    // __fxa_print works on a copy of the arguments, so they can be used twice.
    int length = __fxa_print_to_array(NULL, 0, format, arguments);
    *text = length < 0 ? NULL : malloc(length + 1u);
    return *text ? __fxa_print_to_array(*text, length + 1u, format, arguments) : -1;
}

[[fxa_format(2)]]
int asprintf(char **text, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(format, vasprintf(text, format, arguments));
}
