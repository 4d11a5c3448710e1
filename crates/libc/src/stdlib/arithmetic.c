// Integer magnitude and division.
#include <inttypes.h>
#include <stdlib.h>

int abs(int x) { return (x ^ (x >> 31)) + (x < 0); }
long labs(long x) { return abs(x); }
long long llabs(long long x) { return (x ^ (x >> 63)) + (x < 0); }
intmax_t imaxabs(intmax_t x) { return llabs(x); }

div_t div(int x, int y) { return (div_t){x / y, x % y}; }
ldiv_t ldiv(long x, long y) { return (ldiv_t){x / y, x % y}; }
lldiv_t lldiv(long long x, long long y) { return (lldiv_t){x / y, x % y}; }
imaxdiv_t imaxdiv(intmax_t x, intmax_t y) { return (imaxdiv_t){x / y, x % y}; }
