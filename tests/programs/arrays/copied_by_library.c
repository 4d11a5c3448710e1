// Under a scheme, `memcpy` is compiled anew for these arrays, and is no longer the plain one that
// the optimiser may replace by keyed loads and stores.
// status: 21

#include <string.h>

static char from[8], to[8];

int main(int count, char **arguments) {
    (void)arguments;
    from[count] = 20;
    memcpy(to, from, 8);
    memset(from, 1, 4);
    return to[count] + from[count];
}
