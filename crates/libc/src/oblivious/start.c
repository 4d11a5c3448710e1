// The entry point of a program whose main takes arguments. Their number and lengths are public.
#include "../runtime/runtime.h"
#include "oblivious.h"
#include <stdlib.h>

int main(int count, char **arguments, char **environment);

static char **read_arguments(size_t count) {
    char **arguments = __fxa_must_allocate((count + 1) * sizeof *arguments);
    for (size_t i = 0; i < count; i++) {
        size_t length = next_length();
        char *text = arguments[i] = __fxa_must_allocate(length + 1);
        for (size_t at = 0; at <= length; at++)
            text[at] = __fxa_in(STREAM_ARGUMENTS);
    }
    arguments[count] = NULL;
    return arguments;
}

void OBLIVIOUS(__fxa_start)(void) {
    int count = __fxa_uses_arguments() ? next_length() : 0;
    // Unrolled code can take their count, as a secret, but cannot loop over them.
    int needs_text = __fxa_uses_arguments() > __fxa_is_unrolled();
    char **arguments = needs_text ? read_arguments(count) : NULL;
    __fxa_run_constructors();
    exit(main(count, arguments, arguments + count));
}
