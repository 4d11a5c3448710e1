// raise calls a handler or ends the program as a shell would report, and so does a failed assert.
// status: 134
// fxa-only: a native process is killed, and has no exit status

#include <assert.h>
#include <signal.h>
#include <stdio.h>

static void handle(int number) { printf("caught %d\n", number); }

int main(void) {
    printf("%d\n", signal(SIGINT, handle) == SIG_DFL);
    raise(SIGINT);
    printf("%d\n", signal(SIGINT, SIG_IGN) == handle);
    raise(SIGINT);
    printf("%d\n", signal(SIGKILL, handle) == SIG_ERR);
    signal(SIGABRT, handle);
    assert(raise(99) == 0);
}
