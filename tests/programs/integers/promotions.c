// Integer promotion and the usual arithmetic conversions between operands of different types.

#include "../support.h"

static volatile signed char sc = -1;
static volatile unsigned char uc = 255;
static volatile short ss = -2;
static volatile unsigned short us = 65535;
static volatile int si = -3;
static volatile unsigned ui = 3;
static volatile long sl = -4;
static volatile long long sw = -5;
static volatile unsigned long long uw = 5;

#define SHOW(expression) printf("%s = %lld (%d bytes)\n", #expression, (long long)(expression), (int)sizeof(expression))

int main(void) {
    SHOW(sc == uc);
    SHOW(uc + uc);
    SHOW(~uc);
    SHOW(-us);
    SHOW(us > ss);
    SHOW(si < ui);
    SHOW(sl < ui);
    SHOW(sw < ui);
    SHOW(sw < uw);
    SHOW(si / ui);
    SHOW(sw / ui);
    SHOW(si % uw);
    SHOW(uc << 20);
    SHOW(si >> uw);
    SHOW(-ui + sw);
    SHOW(sc * ui);
    return 0;
}
