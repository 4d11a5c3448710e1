// What a static initialiser may hold: addresses with displacements, differences of labels and folded arithmetic.

#include <stddef.h>

#include "../support.h"

static struct record { int key; char text[6]; struct record *self; } records[3] = {[2] = {5, "hello", records + 2}};
static const int limit = 4;
static char *inside = &records[2].text[limit] - 3, *literal = "abcdef" + 2;
static unsigned long as_number = (unsigned long)&records[1] + sizeof *records;
static int folded[] = {&records[2] - records, (size_t)&((struct record *)0)->self, 1 ? 2 : 1 / 0, "xy"[1], (int)2.9, !records};
static int (*printer)(const char *) = puts;

static NOINLINE int jump(int which) {
    static const int distances[] = {&&zero - &&zero, &&one - &&zero};
    goto *(&&zero + distances[which]);
zero: return 10;
one: return 11;
}

int main(void) {
    printer(inside), printer(literal), printer(((struct record *)as_number)->self->text);
    for (unsigned i = 0; i < COUNT(folded); i++) printf("%d ", folded[i]);
    printf("%d %d\n", jump(0), jump(opaque(1)));
    return 0;
}
