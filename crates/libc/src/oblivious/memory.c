// Blocks of memory whose size, contents or address may be secret.
#include "oblivious.h"
#include <stdint.h>

static inline size_t size_within(const void *block, size_t size) {
    return at_most(size, __fxa_object_extent(block));
}

void *OBLIVIOUS(memcpy)(void *to, const void *from, size_t size) {
    size_t most = smaller(size_within(to, size), __fxa_object_extent(from));
    for (size_t i = 0; i < most; i++)
        if (i < size)
            ((char *)to)[i] = ((const char *)from)[i];
    return to;
}

void *OBLIVIOUS(memmove)(void *to, const void *from, size_t size) {
    if ((uintptr_t)to <= (uintptr_t)from)
        return OBLIVIOUS(memcpy)(to, from, size);
    for (size_t i = smaller(size_within(to, size), __fxa_object_extent(from)); i--;)
        if (i < size)
            ((char *)to)[i] = ((const char *)from)[i];
    return to;
}

void *OBLIVIOUS(memset)(void *to, int byte, size_t size) {
    for (size_t i = 0, most = size_within(to, size); i < most; i++)
        if (i < size)
            ((char *)to)[i] = byte;
    return to;
}

int OBLIVIOUS(memcmp)(const void *left, const void *right, size_t size) {
    size_t most = smaller(size_within(left, size), __fxa_object_extent(right));
    for (size_t i = 0; i < most && i < size; i++) {
        int difference = ((const unsigned char *)left)[i] - ((const unsigned char *)right)[i];
        if (difference)
            return difference;
    }
    return 0;
}

void *OBLIVIOUS(memchr)(const void *memory, int byte, size_t size) {
    for (size_t i = 0, most = size_within(memory, size); i < most && i < size; i++)
        if (((const char *)memory)[i] == (char)byte)
            return (char *)memory + i;
    return NULL;
}

void *OBLIVIOUS(memrchr)(const void *memory, int byte, size_t size) {
    for (size_t i = size_within(memory, size); i--;)
        if (i < size && ((const char *)memory)[i] == (char)byte)
            return (char *)memory + i;
    return NULL;
}

void *OBLIVIOUS(memmem)(const void *haystack, size_t size, const void *needle, size_t length) {
    for (size_t at = 0, most = size_within(haystack, size); at <= most; at++) {
        char *place = (char *)haystack + at;
        if (length <= size && at <= size - length && !OBLIVIOUS(memcmp)(place, needle, length))
            return place;
    }
    return NULL;
}
