// Last words, written without the help of stdio.
#include "runtime.h"
#include <assert.h>
#include <stdlib.h>

void __fxa_report(const char *text) {
    for (; *text; text++)
        __fxa_out(STREAM_STDERR, (unsigned char)*text);
}

static void report_number(unsigned number) {
    if (number >= 10)
        report_number(number / 10);
    __fxa_out(STREAM_STDERR, '0' + number % 10);
}

void __fxa_assertion_failed(const char *condition, const char *file, unsigned line,
                            const char *function) {
    __fxa_report(file);
    __fxa_report(":");
    report_number(line);
    __fxa_report(": ");
    __fxa_report(function);
    __fxa_report(": Assertion `");
    __fxa_report(condition);
    __fxa_report("' failed.\n");
    abort();
}
