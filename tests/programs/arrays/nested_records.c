// Arrays in structs in arrays, with bit-fields, whole-record copies, and a union read through its other member.

#include "../support.h"

struct Item {
    char tag;
    short sizes[3];
    unsigned small : 3, large : 20;
};

static struct Shelf {
    int number;
    struct Item items[2];
    double weight;
} shelves[3];

static union {
    struct {
        int a;
        float b[2];
    } parts;
    double c[2];
    unsigned char bytes[16];
} mixed;

int main(void) {
    for (int turn = 0; turn < 9; turn++) {
        struct Shelf *shelf = &shelves[opaque(turn) % 3];
        struct Item *item = &shelf->items[turn % 2];
        shelf->number += turn;
        shelf->weight += turn * 0.5;
        item->tag = 'a' + turn;
        item->sizes[turn / 3] = -turn;
        item->small += turn;
        item->large += 1000 * turn;
        mixed.c[turn % 2] = shelf->weight;
        mixed.parts.b[turn / 5] = turn;
        absorb(mixed.bytes[turn + 6] + mixed.parts.a);
    }
    shelves[opaque(0)].items[opaque(1)] = shelves[opaque(2)].items[opaque(0)];
    shelves[opaque(1)] = shelves[opaque(0)];
    for (int i = 0; i < 6; i++) {
        const struct Item *item = &shelves[i / 2].items[i % 2];
        printf("%d %g %c %d %d %d\n", shelves[i / 2].number, shelves[i / 2].weight, item->tag, item->sizes[i % 3],
               item->small, item->large);
    }
    print_digest("union");
    return 0;
}
