// Every operator on every pair of extreme values of unsigned short.

#include <limits.h>

typedef unsigned short Number;

static volatile Number values[] = {
    0, 1, 255, 32768, 65534, USHRT_MAX,
};

#include "extremes.h"
