// Statement expressions with jumps out of them, local labels, `?:` with no middle, and case ranges.

#include "../support.h"

#define MAX(a, b) ({ __typeof__(a) a_ = (a), b_ = (b); a_ > b_ ? a_ : b_; })
#define FIND(text, wanted) ({ __label__ found; int i = 0; for (; (text)[i]; i++) if ((text)[i] == (wanted)) goto found; i = -1; found: i; })

struct pair { int a, b; };

static NOINLINE int early(int x) { return 1 + ({ if (x) return -5; 2; }); }

static NOINLINE const char *kind(long long c) {
    switch (c) {
    case -5 ... 5: return "small";
    case '0' ... '9': return "digit";
    case 1LL << 32 ... 1LL << 40: return "large";
    default: return "other";
    }
}

int main(void) {
    int n = opaque(3), sum = 0;
    int larger = MAX(n++, 2);
    for (int i = 0; i < 10; i++) sum += ({ if (i == 2) continue; if (i == 5) break; i; });
    printf("%d %d %d %d %d\n", larger, n, sum, early(0), early(1));
    printf("%d %d %d\n", FIND("abc", 'c'), FIND("abc", 'z'), ({ struct pair p = {1, n}; p; }).b);
    int first = n++ ?: 9, second = opaque(0) ?: 9;
    printf("%d %d %d\n", first, second, n);
    printf("%s %s %s %s %s\n", kind(-5), kind(6), kind('9'), kind(1LL << 35), kind(-(1LL << 35)));
    return 0;
}
