// The entry point of a program whose main takes arguments.
#include "runtime.h"
#include <stdlib.h>

int main(int count, char **arguments, char **environment);

// The size of the arguments is unknown until the last is read, so they gather at the far end of
// the dynamic stack, and then move to its top.
static char **read_arguments(int *count) {
    char *gathered = (char *)HEAP_END;
    size_t size = 0;
    *count = 0;
    for (int byte; (byte = __fxa_in(STREAM_ARGUMENTS)) >= 0; size++) {
        if (size == (DYNAMIC_STACK_TOP - HEAP_END) / 2)
            __fxa_overflow_stack();
        gathered[size] = byte;
        *count += byte == '\0';
    }

    char *text = __fxa_alloca(size, 1);
    for (size_t i = 0; i < size; i++)
        text[i] = gathered[i];

    char **arguments = __fxa_alloca((*count + 1) * sizeof(char *), sizeof(char *));
    for (int i = 0; i < *count; i++) {
        arguments[i] = text;
        while (*text++)
            continue;
    }
    arguments[*count] = NULL;
    return arguments;
}

void __fxa_start(void) {
    int count;
    char **arguments = read_arguments(&count);
    char **empty_environment = arguments + count;
    __fxa_run_constructors();
    exit(main(count, arguments, empty_environment));
}
