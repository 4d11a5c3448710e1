// A heap that is a stack: a freed block is used again once all those above it are freed.
//
// The compiler knows the three `__fxa_heap_` functions. It runs them whatever secret conditions
// hold, but for skipping a release, so that the layout of the heap stays public.
#include "../runtime/runtime.h"
#include "oblivious.h"
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 16 };

// It lies just below its block.
struct header {
    size_t size;
    struct header *below;
    int is_freed;
};

static struct header *highest;

void *__fxa_heap_allocate(size_t size, size_t alignment) {
    uintptr_t top = highest ? (uintptr_t)(highest + 1) + highest->size : (uintptr_t)__fxa_heap_start;
    uintptr_t start = (top + sizeof(struct header) + alignment - 1) & -alignment;
    if (start < top || start > HEAP_END || size > HEAP_END - start)
        return NULL;
    struct header *header = (struct header *)start - 1;
    *header = (struct header){size, highest, 0};
    highest = header;
    return header + 1;
}

void __fxa_heap_release(void *memory) {
    if (memory)
        ((struct header *)memory)[-1].is_freed = 1;
    while (highest && highest->is_freed)
        highest = highest->below;
}

size_t __fxa_heap_size(void *memory) { return memory ? ((struct header *)memory)[-1].size : 0; }

void *OBLIVIOUS(aligned_alloc)(size_t alignment, size_t size) {
    if (alignment & (alignment - 1)) {
        errno = EINVAL;
        return NULL;
    }
    void *memory = __fxa_heap_allocate(size, alignment < ALIGNMENT ? ALIGNMENT : alignment);
    if (!memory)
        errno = ENOMEM;
    return memory;
}

void *OBLIVIOUS(malloc)(size_t size) { return aligned_alloc(ALIGNMENT, size); }
void OBLIVIOUS(free)(void *memory) { __fxa_heap_release(memory); }
size_t OBLIVIOUS(malloc_usable_size)(void *memory) { return __fxa_heap_size(memory); }

void *OBLIVIOUS(calloc)(size_t count, size_t size) {
    size_t total = size && count > SIZE_MAX / size ? SIZE_MAX : count * size;
    void *memory = malloc(total);
    return memory ? memset(memory, 0, total) : NULL;
}

void *OBLIVIOUS(realloc)(void *old, size_t size) {
    size_t old_size = __fxa_heap_size(old);
    void *memory = malloc(size);
    if (memory) {
        memcpy(memory, old, old_size < size ? old_size : size);
        free(old);
    }
    return memory;
}
