// Structs of each awkward size are passed, returned and assigned whole, without touching their neighbours.

#include "../support.h"

#define DEFINE(n)                                                          \
    struct Bytes##n { unsigned char bytes[n]; };                           \
    static NOINLINE struct Bytes##n advance##n(char by, struct Bytes##n s, char also) { \
        for (int i = 0; i < n; i++)                                        \
            s.bytes[i] += by * i + also;                                   \
        return s;                                                          \
    }                                                                      \
    static void test##n(void) {                                            \
        struct Bytes##n row[3] = {{{1}}, {{2}}, {{3}}};                    \
        row[1] = advance##n(3, advance##n(5, row[2], 1), 2);               \
        for (unsigned i = 0; i < sizeof row; i++)                          \
            absorb(((unsigned char *)row)[i]);                             \
        print_digest(#n);                                                  \
    }
#define RUN(n) test##n();
#define SIZES(X) X(1) X(2) X(3) X(4) X(5) X(7) X(8) X(9) X(12) X(15) X(16) X(17) X(33) X(130)

SIZES(DEFINE)

int main(void) {
    SIZES(RUN)
    return 0;
}
