// A struct's public length stays public beside its secret data, and bounds the loops over it.
// input: 12
#include <fxa.h>
#include <stdarg.h>
#include <string.h>

struct vector {
    int length;
    int items[6];
};

struct digest {
    unsigned char block[4];
    unsigned used, state;
};

static void push(struct vector *vector, int item) { vector->items[vector->length++] = item; }

static void clamp(int *items, int count) {
    for (int *item = items; item < items + count; item++)
        if (*item > 100)
            *item = 100;
}

static struct vector larger(struct vector a, struct vector b) {
    return a.items[0] > b.items[0] ? a : b;
}

static void absorb(struct digest *digest, unsigned char byte) {
    digest->block[digest->used++] = byte;
    for (; digest->used == 4; digest->used = 0)
        for (int i = 0; i < 4; i++)
            digest->state = digest->state * 31 + digest->block[i];
}

static int sum(int count, ...) {
    va_list arguments;
    va_start(arguments, count);
    int total = 0;
    while (count--)
        total += va_arg(arguments, int);
    va_end(arguments);
    return total;
}

// Some of these travel in memory, both a public one and a secret one.
__attribute__((noinline)) static int many(int a, int b, int c, int d, int e, int f, int turns, int g) {
    while (turns--)
        a += g > b ? c + d : e - f;
    return a;
}

int main(void) {
    unsigned char bytes[12];
    fxa_read(bytes, sizeof bytes);
    struct vector a = {0}, b = {0};
    struct digest digest;
    memset(&digest, 0, sizeof digest);
    for (int i = 0; i < 12; i++) {
        push(i < 5 ? &a : &b, bytes[i]);
        absorb(&digest, bytes[i]);
        if (i == 10)
            break;
    }
    clamp(a.items, a.length);
    fxa_write(a.items, a.length * sizeof(int));
    struct vector chosen = larger(a, b);
    fxa_write(&chosen, sizeof chosen);
    for (int i = 0; i < 3; i++)
        if (bytes[i] & 1)
            digest.state += many(sum(3, bytes[1], i, bytes[2]), bytes[3], bytes[4], bytes[5], bytes[6], bytes[7], i, bytes[8]);
    fxa_write(&digest.state, sizeof digest.state);
}
