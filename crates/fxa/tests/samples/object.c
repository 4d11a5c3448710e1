// The source of the sample object. It uses each kind of instruction and symbol, and each of the
// library's layouts that a header shows.
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <fxa.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct pair { signed char tag : 4; short small; long long large; union { float f; double d; } real; };

extern int absent __attribute__((weak));
int tentative, *pointer = &tentative;
static int stormed[4] __attribute__((fxa_entry));
static volatile int one;
static jmp_buf back;

__attribute__((constructor)) static void start(void) { one = 1; }

static struct pair doubled(struct pair p) {
    p.tag = -p.tag, p.small *= 2, p.large <<= one, p.real.d /= 0.5f;
    return p;
}

static double sum(int count, ...) {
    va_list list;
    va_start(list, count);
    double all[count], total = 0;
#pragma fxa bound 4
    for (int i = 0; i < count; i++)
        total += all[i] = va_arg(list, double);
    va_end(list);
    return total;
}

static int chosen(int which) {
    static void *const labels[] = {&&even, &&odd};
    goto *labels[which & 1];
even:
    return 0;
odd:
    switch (which) {
    case 1 ... 3: return __builtin_popcount(which + 6);
    case 5: return 50;
    default: __builtin_unreachable();
    }
}

int main(void) {
    if (!setjmp(back))
        longjmp(back, 1);
    struct pair (*volatile call)(struct pair) = doubled;
    struct pair p = call((struct pair){3, 4, 1LL << 40, {.d = 1.25}});
    stormed[one] = *pointer = fxa_reveal(one) ? 7 : 8;
    assert(!&absent && isdigit('0' + one));
    strtol("99999999999", NULL, 10);
    time_t day = 86400;
    fprintf(stdout, "%d %d %lld %g %g %d %d %d %d", p.tag, p.small, p.large, p.real.d,
            sum(2, 1.5, 2.0), chosen(one), stormed[one] + tentative, errno == ERANGE, gmtime(&day)->tm_mday);
    return div(17, 3).quot;
}
