// Only the outermost return from main ends the run.
// status: 24

#include <stdio.h>

int main(void) {
    static int depth;
    int mine = ++depth;
    int product = mine < 4 ? main() * mine : mine;
    printf("%d\n", product);
    return product;
}
