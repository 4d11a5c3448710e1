// The entry point of a program whose main takes arguments. Their number and lengths are public.
#include "../runtime/runtime.h"
#include "oblivious.h"
#include <fxa.h>
#include <stdlib.h>

int main(int count, char **arguments, char **environment);

enum { FIRST_ROOM = 64 };

// Grows an array, whose size is a power of two, so that it has an entry at `index`.
static void *with_room(void *array, size_t index, size_t size) {
    if (index && (index < FIRST_ROOM || index & (index - 1)))
        return array;
    array = realloc(array, (index ? 2 * index : FIRST_ROOM) * size);
    if (!array)
        __fxa_overflow_stack();
    return array;
}

static char **read_arguments(int *count) {
    char **arguments = with_room(NULL, 0, sizeof *arguments), *text = NULL;
    size_t length = 0;
    for (int byte; (byte = __fxa_in(STREAM_ARGUMENTS)) >= 0;) {
        text = with_room(text, length, 1);
        text[length++] = byte;
        if (fxa_reveal(byte == '\0')) {
            arguments[(*count)++] = text;
            arguments = with_room(arguments, *count, sizeof *arguments);
            text = NULL;
            length = 0;
        }
    }
    arguments[*count] = NULL;
    return arguments;
}

void OBLIVIOUS(__fxa_start)(void) {
    int count = 0;
    char **arguments = __fxa_uses_arguments() ? read_arguments(&count) : NULL;
    __fxa_run_constructors();
    exit(main(count, arguments, arguments + count));
}
