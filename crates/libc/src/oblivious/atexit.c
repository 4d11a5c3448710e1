// Functions to call when the program ends, of which there may be a secret number.
#include "oblivious.h"

enum { MOST_HANDLERS = 1024 };

static void (*handlers[MOST_HANDLERS])(void);
static size_t count;

// How many could have been added, which is public.
static size_t most;

static void run_handlers(void) {
    for (size_t i = 0; i < most && count; i++)
        handlers[--count]();
}

static void note_handler(void) {
    __fxa_unguarded();
    most += most < MOST_HANDLERS;
    __fxa_run_exit_handlers = run_handlers;
}

int OBLIVIOUS(atexit)(void (*function)(void)) {
    note_handler();
    if (count == MOST_HANDLERS)
        return -1;
    handlers[count++] = function;
    return 0;
}
