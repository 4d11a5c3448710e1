// Switches on far-flung values, signed and unsigned, probed at each label and on both sides of it.

#include <limits.h>

#include "../support.h"

#define LABELS(X) X(INT_MIN) X(INT_MIN + 1) X(-100000) X(-1) X(0) X(1) X(2) X(3) X(4) X(1000) X(65536) X(INT_MAX)
#define CASE(label) case label: return #label;
#define ITEM(label) label,

static NOINLINE const char *name_signed(int x) {
    switch (x) { LABELS(CASE) }
    return "-";
}

static NOINLINE const char *name_unsigned(unsigned x) {
    switch (x) { LABELS(CASE) }
    return "-";
}

int main(void) {
    static volatile unsigned labels[] = {LABELS(ITEM)};
    for (unsigned i = 0; i < COUNT(labels); i++)
        for (int beside = -1; beside <= 1; beside++)
            printf("%s, %s%c", name_signed(labels[i] + beside), name_unsigned(labels[i] + beside), beside < 1 ? ';' : '\n');
    return 0;
}
