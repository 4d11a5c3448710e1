// Copying and filling memory.
#include "chunk.h"
#include <string.h>

// Under a chunk, as pieces that may overlap. All are read before any is written.
static inline void move_short(char *to, const char *from, size_t size) {
    if (size >= HALF_CHUNK) {
        uint32_t first = load_half(from), last = load_half(from + size - HALF_CHUNK);
        store_half(to, first);
        store_half(to + size - HALF_CHUNK, last);
    } else if (size) {
        char first = from[0], middle = from[size / 2], last = from[size - 1];
        to[0] = first;
        to[size / 2] = middle;
        to[size - 1] = last;
    }
}

// It also serves memmove, whenever the destination does not start inside the source.
static inline void move_forward(char *to, const char *from, size_t size) {
    if (size < CHUNK) {
        move_short(to, from, size);
        return;
    }
    char *last = to + size - CHUNK;
    uint64_t last_bytes = load_chunk(from + size - CHUNK);
    for (; size > 4 * CHUNK; size -= 4 * CHUNK, to += 4 * CHUNK, from += 4 * CHUNK) {
        store_chunk(to, load_chunk(from));
        store_chunk(to + CHUNK, load_chunk(from + CHUNK));
        store_chunk(to + 2 * CHUNK, load_chunk(from + 2 * CHUNK));
        store_chunk(to + 3 * CHUNK, load_chunk(from + 3 * CHUNK));
    }
    for (; to < last; to += CHUNK, from += CHUNK)
        store_chunk(to, load_chunk(from));
    store_chunk(last, last_bytes);
}

[[fxa_builtin(memcpy)]]
void *memcpy(void *to, const void *from, size_t size) {
    move_forward(to, from, size);
    return to;
}

[[fxa_builtin(memmove)]]
void *memmove(void *destination, const void *source, size_t size) {
    char *to = destination;
    const char *from = source;
    if ((uintptr_t)to - (uintptr_t)from >= size) {
        move_forward(to, from, size);
        return to;
    }
    for (; size >= CHUNK; size -= CHUNK)
        store_chunk(to + size - CHUNK, load_chunk(from + size - CHUNK));
    move_short(to, from, size);
    return to;
}

[[fxa_builtin(memset)]]
void *memset(void *destination, int byte, size_t size) {
    char *to = destination;
    uint64_t bytes = repeated(byte);
    if (size >= CHUNK) {
        char *last = to + size - CHUNK;
        for (; size > 4 * CHUNK; size -= 4 * CHUNK, to += 4 * CHUNK) {
            store_chunk(to, bytes);
            store_chunk(to + CHUNK, bytes);
            store_chunk(to + 2 * CHUNK, bytes);
            store_chunk(to + 3 * CHUNK, bytes);
        }
        for (; to < last; to += CHUNK)
            store_chunk(to, bytes);
        store_chunk(last, bytes);
    } else if (size >= HALF_CHUNK) {
        store_half(to, bytes);
        store_half(to + size - HALF_CHUNK, bytes);
    } else if (size) {
        to[0] = to[size / 2] = to[size - 1] = byte;
    }
    return destination;
}

void *mempcpy(void *to, const void *from, size_t size) {
    return (char *)memcpy(to, from, size) + size;
}

void *memccpy(void *to, const void *from, int stop, size_t size) {
    const char *found = memchr(from, stop, size);
    if (found)
        return mempcpy(to, from, found + 1 - (const char *)from);
    memcpy(to, from, size);
    return NULL;
}
