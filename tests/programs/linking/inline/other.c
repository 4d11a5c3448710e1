#include "square.h"
#include "../inline/square.h"

extern inline int square(int x);
unary *other_square(void) { return square; }
