// The memory map, the streams, and what the linker and the library promise each other.
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stddef.h>

enum {
    STREAM_STDIN,
    STREAM_STDOUT,
    STREAM_STDERR,
    STREAM_ARGUMENTS,
    STREAM_FILES_IN,
    STREAM_FILES_OUT,
    STREAM_LENGTHS = 7
};

// The heap grows up to HEAP_END. Above it, the dynamic stack (alloca and variable-length arrays)
// grows down from the guard, less the slack that string functions may read past an object.
#define STACK_GUARD 0xC0000000u
#define HEAP_END (STACK_GUARD - (16u << 20))
#define DYNAMIC_STACK_TOP (STACK_GUARD - 16)

// Defined by the linker.
extern char __fxa_heap_start[];
void __fxa_run_constructors(void);
void __fxa_run_destructors(void);

extern char *__fxa_dynamic_stack;
void *__fxa_alloca(size_t size, size_t align);

// Each hook is set on first use, so that a program links only the parts that it calls.
extern void (*__fxa_run_exit_handlers)(void);
extern void (*__fxa_save_files)(void);

// Stops the processor, which reports a stack overflow.
_Noreturn void __fxa_overflow_stack(void);

// Writes straight to the error stream, whatever has become of stderr.
void __fxa_report(const char *text);

#endif
