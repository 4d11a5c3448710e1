// Every operator on every pair of extreme values of unsigned char.

#include <limits.h>

typedef unsigned char Number;

static volatile Number values[] = {
    0, 1, 7, 128, 254, UCHAR_MAX,
};

#include "extremes.h"
