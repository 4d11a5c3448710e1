// A returned struct must not be built in place over an object that the callee still reads.

#include "../support.h"

struct Triple { int a, b, c; };

static struct Triple shared = {1, 2, 3};

static NOINLINE struct Triple rotate(const struct Triple *from) {
    struct Triple to;
    to.a = from->b;
    to.b = from->c;
    to.c = from->a;
    return to;
}

static NOINLINE int copy_is_private(struct Triple copy) {
    shared.a = 99;
    return copy.a;
}

static void show(struct Triple t) { printf("%d %d %d\n", t.a, t.b, t.c); }

int main(void) {
    struct Triple local = {4, 5, opaque(6)};
    local = rotate(&local);
    show(local);
    shared = rotate(&shared);
    show(shared);
    printf("%d\n", copy_is_private(shared));
    local = (struct Triple){local.c, local.a, local.b};
    show(local);
    return 0;
}
