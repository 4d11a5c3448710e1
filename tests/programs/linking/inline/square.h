#pragma once

typedef int unary(int);
inline int square(int x) { return x * x; }
unary *other_square(void);
