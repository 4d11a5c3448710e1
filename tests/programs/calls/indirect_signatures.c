// Indirect calls to functions of unlike signatures, which must agree with their callers on every offset.

#include "../support.h"

struct Span { long long start, end; };

static int calls;

static void tick(void) { calls++; }
static signed char narrow(short x) { return x; }
static float halve(float x) { return x / 2; }
static double blend(int a, double b, long long c) { return a * b + c; }
static struct Span widen(struct Span s, int by) { return (struct Span){s.start - by, s.end + by}; }
static long long spill(int a, int b, int c, int d, int e, int f, int g, int h, int i, int j, long long k) {
    return a + b + c + d + e + f + g + h + i * j * k;
}

static volatile struct {
    void (*tick)(void);
    signed char (*narrow)(short);
    float (*halve)(float);
    double (*blend)(int, double, long long);
    struct Span (*widen)(struct Span, int);
    long long (*spill)(int, int, int, int, int, int, int, int, int, int, long long);
} methods = {tick, narrow, halve, blend, widen, spill};

int main(void) {
    methods.tick();
    tick();
    printf("%d %d %d\n", calls, methods.narrow(0x1f0), (int)methods.halve(halve(100)));
    printf("%lld\n", (long long)methods.blend(3, 1.5, 1LL << 40));
    struct Span span = methods.widen(widen((struct Span){0, 1LL << 32}, 1), 2);
    printf("%lld %lld\n", span.start, span.end);
    printf("%lld\n", methods.spill(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, -(1LL << 33)));
    return 0;
}
