// A signal with no handler ends the program with 128 plus its number.
// status: 143
// fxa-only: a native process is killed, and has no exit status

#include <signal.h>

int main(void) { raise(SIGTERM); }
