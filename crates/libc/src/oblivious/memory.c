// Blocks of memory whose size or contents may be secret.
#include "oblivious.h"
#include <stdint.h>

void *OBLIVIOUS(memcpy)(void *to, const void *from, size_t size) {
    for (size_t i = 0, extent = __fxa_object_extent(to); i < extent && i < size; i++)
        ((char *)to)[i] = ((const char *)from)[i];
    return to;
}

void *OBLIVIOUS(memmove)(void *to, const void *from, size_t size) {
    if ((uintptr_t)to <= (uintptr_t)from)
        return OBLIVIOUS(memcpy)(to, from, size);
    for (size_t i = __fxa_object_extent(to); i--;)
        if (i < size)
            ((char *)to)[i] = ((const char *)from)[i];
    return to;
}

void *OBLIVIOUS(memset)(void *to, int byte, size_t size) {
    for (size_t i = 0, extent = __fxa_object_extent(to); i < extent && i < size; i++)
        ((char *)to)[i] = byte;
    return to;
}

int OBLIVIOUS(memcmp)(const void *left, const void *right, size_t size) {
    for (size_t i = 0, extent = __fxa_object_extent(left); i < extent && i < size; i++) {
        int difference = ((const unsigned char *)left)[i] - ((const unsigned char *)right)[i];
        if (difference)
            return difference;
    }
    return 0;
}

void *OBLIVIOUS(memchr)(const void *memory, int byte, size_t size) {
    for (size_t i = 0, extent = __fxa_object_extent(memory); i < extent && i < size; i++)
        if (((const char *)memory)[i] == (char)byte)
            return (char *)memory + i;
    return NULL;
}
