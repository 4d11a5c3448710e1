// Recursion that a secret decides: by last calls, to a depth that is found, and to one that is given.
// input: 8
// bound: 12
// no-unroll: it has too many operations
#include <fxa.h>

static void put(int number) { fxa_write(&number, sizeof number); }

static int common_divisor(int a, int b) { return b ? common_divisor(b, a % b) : a; }
static int factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }
static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

static void spell(unsigned number) {
    char digit = '0' + number % 10;
    if (number > 9)
        spell(number / 10);
    fxa_write(&digit, 1);
}

static void sort(unsigned char *keys, int low, int high) {
    if (low >= high)
        return;
    int wall = low;
    for (int i = low; i <= high; i++)
        if (keys[i] <= keys[high]) {
            unsigned char key = keys[i];
            keys[i] = keys[wall];
            keys[wall++] = key;
        }
    sort(keys, low, wall - 2);
    sort(keys, wall, high);
}

// Two functions that call each other, one of them from a loop: the depth of a tree in prefix form.
static int subtree(const unsigned char *nodes, int *at);

static int children(const unsigned char *nodes, int *at, int count) {
    int deepest = 0;
    while (count-- && *at < 8) {
        int depth = subtree(nodes, at);
        deepest = depth > deepest ? depth : deepest;
    }
    return deepest;
}

static int subtree(const unsigned char *nodes, int *at) {
    return *at < 5 ? 1 + children(nodes, at, nodes[(*at)++] % 3) : (*at)++ & 1;
}

int main(void) {
    unsigned char in[8];
    fxa_read(in, sizeof in);
    put(common_divisor(in[0], in[1]));
    put(factorial(in[2] & 15) + fibonacci(in[3] & 3));
    spell(in[4] * in[5]);
    int at = 0;
    put(subtree(in, &at));
    sort(in, 0, 7);
    fxa_write(in, sizeof in);
}
