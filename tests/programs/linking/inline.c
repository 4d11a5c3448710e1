// An inline definition in a header has one external definition, and so one address.

#include <stdio.h>

#include "inline/square.h"

int main(void) {
    printf("%d %d\n", square(5), square == other_square());
    return 0;
}
