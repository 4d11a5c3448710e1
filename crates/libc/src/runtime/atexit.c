// Functions to call when the program ends.
#include "runtime.h"
#include <stdlib.h>

enum { MAX_HANDLERS = 1024 };

struct handlers {
    int count;
    void (*functions[MAX_HANDLERS])(void);
};

static struct handlers at_normal_end, at_quick_end;

static int add(struct handlers *handlers, void (*function)(void)) {
    if (handlers->count == MAX_HANDLERS)
        return -1;
    handlers->functions[handlers->count++] = function;
    return 0;
}

static void run(struct handlers *handlers) {
    while (handlers->count)
        handlers->functions[--handlers->count]();
}

static void run_at_normal_end(void) { run(&at_normal_end); }

int atexit(void (*function)(void)) {
    __fxa_run_exit_handlers = run_at_normal_end;
    return add(&at_normal_end, function);
}

int at_quick_exit(void (*function)(void)) { return add(&at_quick_end, function); }

void quick_exit(int status) {
    run(&at_quick_end);
    _Exit(status);
}
