// An angle as a whole number of right angles and a rest of at most about pi/4.
#ifndef REDUCE_H
#define REDUCE_H

#include "kernels.h"

// For a finite x. Returns the right angles, modulo 4 or more. The rest is good to 64 bits.
unsigned __fxa_reduce_angle(double x, twofold *rest);

#endif
