#include <ctype.h>
#include <fxa.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

// Writes the program's exit status, or -1 if it crashed, then its output's length, then its output.
static void try(int (*program)(void), char *input, size_t size) {
    static char output[1 << 20];
    int ends[2], status, length = 0;
    pipe(ends);
    if (!fork()) {
        dup2(ends[1], STDOUT_FILENO);
        stdin = fmemopen(input, size, "r");
        alarm(10);
        exit(program());
    }
    close(ends[1]);
    for (int got; (got = read(ends[0], output + length, sizeof output - length)) > 0;)
        length += got;
    close(ends[0]);
    wait(&status);
    write(STDOUT_FILENO, (int[]){WIFEXITED(status) ? WEXITSTATUS(status) : -1, length}, 8);
    write(STDOUT_FILENO, output, length);
}

