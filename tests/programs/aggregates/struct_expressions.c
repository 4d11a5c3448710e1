// Structs as the values of conditional, comma and assignment expressions, and as loop variables.

#include "../support.h"

struct Pair { int first; long long second; };
struct Row { short cells[3]; };

static struct Pair step(struct Pair p) { return (struct Pair){p.first + 1, p.second * 3 + p.first}; }
static NOINLINE struct Row row_from(int x) { return (struct Row){{x, x + 1, x + 2}}; }

int main(void) {
    struct Pair a = {1, 2}, b = {3, 4}, c, d;
    c = d = opaque(1) ? a : b;
    printf("%d %lld\n", c.first, d.second);
    printf("%d %lld\n", (opaque(0) ? a : step(b)).first, (c.first++, c = step(c)).second);
    printf("%d\n", row_from(opaque(5)).cells[opaque(2)]);

    for (struct Pair p = a; p.first < 30; p = step(p)) {
        struct Pair old = a;
        a = p.first % 3 ? b : p;
        b = old;
    }
    printf("%d %lld %d %lld\n", a.first, a.second, b.first, b.second);
    return 0;
}
