// Initial values of static objects: each type, zero filling, and addresses of other objects.

#include "../support.h"

static int zeroed[4];
static short partly[5] = {1, -2};
static long long wide = -0x123456789a;
static double real = 1.0 / 3;
static char text[8] = "abc";
static const char *words[] = {"first", text + 1, &"literal"[3]};
static short *inside = &partly[1];

static struct Link {
    struct Link *next;
    int value;
} ring[3] = {{&ring[2], 1}, {&ring[0], 2}, {ring + 1, 3}};

static int next_ticket(void) {
    static int ticket = 40;
    return ticket++;
}

int main(void) {
    printf("%d %d %d %d\n", zeroed[opaque(3)], partly[opaque(4)], *inside, text[opaque(7)]);
    printf("%lld %016llx\n", wide++, double_bits(real));
    text[2] = 'Z';
    for (int i = 0; i < 3; i++)
        printf("%s %d\n", words[i], next_ticket());
    struct Link *link = ring;
    for (int i = 0; i < 4; i++, link = link->next)
        printf("%d ", link->value);
    printf("%lld\n", wide);
    return 0;
}
