// Freeing a block twice aborts.
// status: 134
// fxa-only: the behaviour is undefined

#include <stdlib.h>

int main(void) {
    void *volatile block = malloc(10);
    free(block);
    free(block);
}
