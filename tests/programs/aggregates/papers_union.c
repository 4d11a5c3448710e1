// The union of the paper, whose members overlap word by word.

#include "../support.h"

union Overlay {
    struct { int a; float b[2]; };
    double c[2];
};

static NOINLINE union Overlay set_entry(union Overlay u, int i, float value) {
    u.b[i] = value;
    return u;
}

static void show(const union Overlay *u) {
    printf("%08x %08x %08x ", u->a, float_bits(u->b[0]), float_bits(u->b[1]));
    printf("%016llx %016llx\n", double_bits(u->c[0]), double_bits(u->c[1]));
}

int main(void) {
    union Overlay u = {.c = {0.1, 1.7}};
    show(&u);
    u.a = opaque(7);
    show(&u);
    u = set_entry(u, opaque(0), 2.5f);
    show(&u);
    u = set_entry(u, opaque(1), -1);
    u.c[opaque(0)] *= 2;
    show(&u);
    return 0;
}
