// The second file, with static names that the first uses too.

#include "counter.h"

static int step;

static int adjust(int x) { return x * 7; }

struct Counter counter = {5, "counter"};
int *const last_entry = &history[3];
int (*const default_adjustment)(int) = adjust;

struct Counter advance(int (*adjustment)(int)) {
    history[step++] = counter.value = adjustment(counter.value);
    return counter;
}
