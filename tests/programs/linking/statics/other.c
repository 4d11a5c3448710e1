#include <stdlib.h>

static int counter = 100;
static int step(void) { static int calls = 10; return counter += ++calls; }
int other_step(void) { return step() + rand(); }
