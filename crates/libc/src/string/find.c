// Finding one byte.
#include "chunk.h"
#include <string.h>

[[fxa_builtin(strlen)]]
size_t strlen(const char *string) {
    for (const char *at = string;; at += CHUNK) {
        uint64_t marks = mark_zero(load_chunk(at));
        if (marks)
            return at - string + first_marked(marks);
    }
}

// The position of the byte, or `size` if it is not there.
static inline size_t position_of(const char *memory, int byte, size_t size) {
    uint64_t wanted = repeated(byte);
    for (size_t at = 0; at < size; at += CHUNK) {
        uint64_t marks = mark_zero(load_chunk(memory + at) ^ wanted);
        if (marks) {
            at += first_marked(marks);
            return at < size ? at : size;
        }
    }
    return size;
}

size_t strnlen(const char *string, size_t limit) { return position_of(string, '\0', limit); }

void *memchr(const void *memory, int byte, size_t size) {
    size_t at = position_of(memory, byte, size);
    return at < size ? (char *)memory + at : NULL;
}

void *memrchr(const void *memory, int byte, size_t size) {
    const char *bytes = memory;
    while (size--)
        if (bytes[size] == (char)byte)
            return (char *)bytes + size;
    return NULL;
}

char *strchrnul(const char *string, int byte) {
    uint64_t wanted = repeated(byte);
    for (;; string += CHUNK) {
        uint64_t bytes = load_chunk(string);
        uint64_t marks = mark_zero(bytes) | mark_zero(bytes ^ wanted);
        if (marks)
            return (char *)string + first_marked(marks);
    }
}

char *strchr(const char *string, int byte) {
    char *found = strchrnul(string, byte);
    return *found == (char)byte ? found : NULL;
}

char *strrchr(const char *string, int byte) { return memrchr(string, byte, strlen(string) + 1); }
