// What the calls in calls.txt are made with. Each is made twice, the second time under a secret
// condition, and then all that it could have changed is shown.
#define _GNU_SOURCE
#include <errno.h>
#include <fxa.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>
#include <wchar.h>

// All of these are secret.
static int n;               // any value
static int c;               // a byte of `s`
static unsigned k;          // below 8
static long long big;       // any value
static double x, y;         // any value, and a small one
static char s[8], t[4];     // strings
static wchar_t ws[8], wt[4];
static char *p;             // somewhere in `s`

// For results.
static char out[24], *end;
static wchar_t wout[24], *wend;
static int number;
static double real;
static mbstate_t state;
static struct tm date;

static void show(long long value) { fxa_write(&value, sizeof value); }
static void show_sign(int value) { show((value > 0) - (value < 0)); }
static void show_real(double value) { fxa_write(&(double){value == value ? value : 0.125}, 8); }
static void show_place(const void *at, const void *in) { show(at ? (char *)at - (char *)in : -1); }
static void say(void) { putchar(c); }

static int order(const void *a, const void *b) { return *(char *)a % 4 - *(char *)b % 4; }

// Defines a function that hands its arguments to `call` as `list`.
#define WITH_LIST(name, call)                                                                      \
    static int name(int unused, ...) {                                                             \
        va_list list;                                                                              \
        va_start(list, unused);                                                                    \
        return call;                                                                               \
    }

WITH_LIST(by_vprintf, vprintf("%d %s %*c|", list))
WITH_LIST(by_vfprintf, vfprintf(stderr, "%#x %.2s %c|", list))
WITH_LIST(by_vdprintf, vdprintf(1, "%u|", list))
WITH_LIST(by_vsprintf, vsprintf(out, "%hhd%s", list))
WITH_LIST(by_vsnprintf, vsnprintf(out, k, "%lld %.2e", list))
WITH_LIST(by_vasprintf, vasprintf(&end, "%d", list))
WITH_LIST(by_vscanf, vscanf("%d%2s", list))
WITH_LIST(by_vfscanf, vfscanf(stdin, "%x,%c", list))
WITH_LIST(by_vsscanf, vsscanf(s, "%i%[a-b]", list))
WITH_LIST(by_vwprintf, vwprintf(L"%d", list))
WITH_LIST(by_vfwprintf, vfwprintf(stdout, L"%d", list))
WITH_LIST(by_vswprintf, vswprintf(wout, 24, L"%d", list))
WITH_LIST(by_vwscanf, vwscanf(L"%d", list))
WITH_LIST(by_vfwscanf, vfwscanf(stdin, L"%d", list))
WITH_LIST(by_vswscanf, vswscanf(ws, L"%d", list))

static void calls(void);

int main(void) {
    unsigned char choice;
    fxa_read(s, 7), fxa_read(t, 3), fxa_read(&n, 4), fxa_read(&big, 8), fxa_read(&choice, 1);
    c = (unsigned char)s[2];
    k = choice / 2 % 8;
    x = (union { long long bits; double value; }){big}.value;
    y = (short)n / 64.0;
    p = s + (choice >> 4 & 3);
    for (int i = 0; i < 7; i++)
        ws[i] = (unsigned char)s[i];
    for (int i = 0; i < 3; i++)
        wt[i] = (unsigned char)t[i];

    calls();
    if (choice & 1)
        calls();
    fxa_write(s, sizeof s), fxa_write(ws, sizeof ws), fxa_write(out, sizeof out);
    fxa_write(wout, sizeof wout), fxa_write(&date, 9 * sizeof(int));
    show(number), show_real(real), show(errno);
}
