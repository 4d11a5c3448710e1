// Hofstadter's female and male sequences, and a cycle of three functions with unlike signatures.

#include "../support.h"

static int male(int n);
static int female(int n) { return n ? n - male(female(n - 1)) : 1; }
static int male(int n) { return n ? n - female(male(n - 1)) : 0; }

static long long first(int n, long long total);
static double third(double total, int n) { return n ? first(n - 1, (long long)total + 3) : total; }
static long long second(char n, long long total, int bonus) { return third(total * 2 + bonus, n); }
static long long first(int n, long long total) { return n ? second(n - 1, total, n) - 1 : total; }

int main(void) {
    for (int n = 0; n < 14; n++)
        printf("%d/%d ", female(n), male(n));
    printf("\n%lld %lld\n", first(opaque(60), 1), first(opaque(61), 1));
    return 0;
}
