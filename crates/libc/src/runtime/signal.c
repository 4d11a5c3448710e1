// Signals that the program sends itself.
#include <errno.h>
#include <signal.h>
#include <stdlib.h>

// What a shell adds to the number of the signal that ended a process.
enum { KILLED_BY_SIGNAL = 128 };

static void (*handlers[_NSIG])(int);

void (*signal(int number, void (*handler)(int)))(int) {
    if (number <= 0 || number >= _NSIG || number == SIGKILL || handler == SIG_ERR) {
        errno = EINVAL;
        return SIG_ERR;
    }
    void (*previous)(int) = handlers[number];
    handlers[number] = handler;
    return previous;
}

static void deliver(int number) {
    if (handlers[number] == SIG_DFL)
        _Exit(KILLED_BY_SIGNAL + number);
    if (handlers[number] != SIG_IGN)
        handlers[number](number);
}

int raise(int number) {
    if (number < 0 || number >= _NSIG) {
        errno = EINVAL;
        return -1;
    }
    if (number != 0)
        deliver(number);
    return 0;
}

void abort(void) {
    deliver(SIGABRT);
    _Exit(KILLED_BY_SIGNAL + SIGABRT);
}
