// Code that runs with its guard off must not fault, loop for ever, or change anything.
// input: 4
#include <assert.h>
#include <fxa.h>
#include <math.h>
#include <stdlib.h>

static struct link {
    const struct link *next;
    int limit;
} last = {NULL, 255}, first = {&last, 100};

static int neighbours[3] = {1, 2, 3};

static int is_usable(const struct link *link, int key) {
    if (!link || link->limit < key)
        return 0;
    return link->limit;
}

static int fill(int place, int value) {
    int small[2] = {0};
    small[place] = value;
    return small[0] - small[1];
}

// The recursion is public, though all of it is under a secret condition.
static void reverse(unsigned char *bytes, int count) {
    if (count < 2)
        return;
    unsigned char byte = bytes[0];
    bytes[0] = bytes[count - 1];
    bytes[count - 1] = byte;
    reverse(bytes + 1, count - 2);
}

int main(void) {
    unsigned char keys[4];
    fxa_read(keys, sizeof keys);
    int total = 0;

    const struct link *link = &first;
#pragma fxa bound 4
    while (link->limit < keys[0])
        link = link->next;
    total += link->limit;
    for (int i = 0; i < 2; i++)
        total += is_usable(i ? NULL : &first, keys[1]);
    for (int i = 0; i < 40 && i < keys[1] % 3; i++)
        total += fill(i, keys[2]) + ++neighbours[2 - i] + 1000 / (keys[1] % 3);
    if (keys[2] & 1)
        reverse(keys, 4);
    fxa_write(keys, 4);

    assert(keys[3] != 1);
    if (keys[3] == 2)
        exit(9);
    double real = exp(keys[0] / 16.0) + floor(sqrt(keys[1]));
    fxa_write(&real, sizeof real);
    fxa_write(&total, sizeof total);
}
