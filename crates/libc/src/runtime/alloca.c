// The dynamic stack. Compiled code frees its memory by restoring the pointer.
#include "runtime.h"

char *__fxa_dynamic_stack = (char *)DYNAMIC_STACK_TOP;

void __fxa_overflow_stack(void) {
    for (;;)
        *(volatile char *)STACK_GUARD = 0;
}

void *__fxa_alloca(size_t size, size_t align) {
    size_t top = (size_t)__fxa_dynamic_stack;
    size_t bottom = (top - size) & -align;
    if (size > top - HEAP_END || bottom < HEAP_END)
        __fxa_overflow_stack();
    return __fxa_dynamic_stack = (char *)bottom;
}
