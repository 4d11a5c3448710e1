// The entry point of a program whose main takes no arguments.
#include "runtime.h"
#include <stdlib.h>

int main(void);

void __fxa_start_bare(void) {
    __fxa_run_constructors();
    exit(main());
}
