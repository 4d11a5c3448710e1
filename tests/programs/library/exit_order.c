// Exit handlers run last first, even those added meanwhile, and then destructors.
// status: 7

#include <stdio.h>
#include <stdlib.h>

static void first(void) { puts("first"); }
static void late(void) { puts("late"); }

static void second(void) {
    puts("second");
    atexit(late);
}

__attribute__((constructor)) static void construct(void) { puts("constructor"); }
__attribute__((destructor)) static void destroy(void) { puts("destructor"); }

int main(void) {
    atexit(first);
    atexit(second);
    exit(256 + 7);
}
