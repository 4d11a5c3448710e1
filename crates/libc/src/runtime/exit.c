// Ending the program.
#include "runtime.h"
#include <stdlib.h>
#include <unistd.h>

void (*__fxa_run_exit_handlers)(void);
void (*__fxa_save_files)(void);

// Every ending comes here, so files outlive even an abort, as they would on a disk.
void _Exit(int status) {
    if (__fxa_save_files)
        __fxa_save_files();
    __fxa_exit(status & 0xff);
}

void _exit(int status) { _Exit(status); }

static void run_handlers(void) {
    if (__fxa_run_exit_handlers)
        __fxa_run_exit_handlers();
}

void exit(int status) {
    static int destructors_started;
    run_handlers();
    if (!destructors_started++) {
        __fxa_run_destructors();
        run_handlers();
    }
    _Exit(status);
}
