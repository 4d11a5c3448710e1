// A heap that is a stack: a freed block is used again once all those above it are freed.
//
// The compiler knows the three `__fxa_heap_` functions, and `__fxa_stack_allocate`. It runs them
// whatever secret conditions hold, but for skipping a release, so that the layout of memory stays
// public. For the same reason, a block whose size is secret is as large as that could be.
#include "input.h"
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    ALIGNMENT = 16,
    // What to allow a secret size that has no range: for each unit of --bound, or else for each byte
    // of the input, where two may stand for a double.
    BYTES_FOR_BOUND = 16,
    BYTES_FOR_INPUT = 4,
    LEAST_ALLOWED = 64,
};

// It lies just below its block.
struct header {
    size_t size;
    struct header *below;
    int is_freed;
};

static struct header *highest;
void (*__fxa_on_free)(void *);

// They are here so that a program which reads nothing need not link the readers.
size_t __fxa_last_read, __fxa_loaded_size;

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

void *__fxa_stack_allocate(size_t size, size_t alignment) {
    size_t top = (size_t)__fxa_dynamic_stack, bottom = (top - size) & -alignment;
    if (size > top - HEAP_END || bottom < HEAP_END)
        __fxa_overflow_stack();
    return __fxa_dynamic_stack = (char *)bottom;
}

static size_t size_within(size_t size, size_t allowed) {
    size_t most = __fxa_ceiling(size, allowed);
    overrun_if(size > most);
    return most;
}

static size_t public_size(size_t size) {
    if (!__fxa_is_secret(size))
        return size;
    if (__fxa_default_bound())
        return size_within(size, BYTES_FOR_BOUND * __fxa_default_bound());
    if (IS_POSITION_SECRET)
        return size_within(size, LEAST_ALLOWED + BYTES_FOR_INPUT * __fxa_loaded_size);
    return __fxa_known_ceiling(size);
}

void *OBLIVIOUS(__fxa_alloca)(size_t size, size_t alignment) {
    return __fxa_stack_allocate(public_size(size), alignment);
}

void *OBLIVIOUS(aligned_alloc)(size_t alignment, size_t size) {
    if (alignment & (alignment - 1)) {
        errno = EINVAL;
        return NULL;
    }
    void *memory = __fxa_heap_allocate(public_size(size), larger(alignment, ALIGNMENT));
    if (!memory)
        errno = ENOMEM;
    return memory;
}

void *OBLIVIOUS(malloc)(size_t size) { return aligned_alloc(ALIGNMENT, size); }

void *__fxa_must_allocate(size_t size) {
    void *memory = __fxa_heap_allocate(size, ALIGNMENT);
    if (!memory)
        __fxa_overflow_stack();
    return memory;
}

void OBLIVIOUS(free)(void *memory) {
    if (__fxa_on_free)
        __fxa_on_free(memory);
    __fxa_heap_release(memory);
}

size_t OBLIVIOUS(malloc_usable_size)(void *memory) { return __fxa_heap_size(memory); }

void *OBLIVIOUS(calloc)(size_t count, size_t size) {
    size_t total = size && count > SIZE_MAX / size ? SIZE_MAX : count * size;
    void *memory = malloc(total);
    return memory ? memset(memory, 0, total) : NULL;
}

void *OBLIVIOUS(realloc)(void *old, size_t size) {
    size_t old_size;
    if (__fxa_is_secret((size_t)old))
        old_size = old ? __fxa_object_extent(old) : 0;
    else
        old_size = __fxa_heap_size(old);
    void *memory = malloc(size);
    if (memory) {
        memcpy(memory, old, smaller(old_size, size));
        free(old);
    }
    return memory;
}
