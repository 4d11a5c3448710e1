// Structs with members of every class, passed among scalars and returned.

#include "../support.h"

struct Sample { char tag; double weight; short count; long long total; float ratio; const char *name; };
struct Point { float x, y; };

static NOINLINE struct Sample merge(int scale, struct Sample a, double bias, struct Sample b) {
    a.tag++;
    a.weight = a.weight * scale + b.weight + bias;
    a.count -= b.count;
    a.total += b.total;
    a.ratio /= b.ratio;
    a.name = b.name;
    return a;
}

static NOINLINE struct Point turn(struct Point p) { return (struct Point){-p.y, p.x}; }

static void show(struct Sample s) {
    printf("%c %016llx %d %lld %08x %s\n", s.tag, double_bits(s.weight), s.count, s.total, float_bits(s.ratio), s.name);
}

int main(void) {
    struct Sample a = {'a', 1.5, 7, 1LL << 40, 1, "left"}, b = {'x', -0.25, 300, -1, 3, "right"};
    show(merge(opaque(2), a, 0.125, b));
    show(merge(1, merge(2, b, 0, a), 0, merge(3, a, 0, a)));
    show(a);
    struct Point p = turn(turn(turn((struct Point){opaque(1), 2})));
    printf("%d %d\n", (int)p.x, (int)turn(p).x);
    return 0;
}
