// The body of the tests of extreme values. The including file defines `Number` and `values`.

#include "../support.h"

enum { BITS = 8 * sizeof(Number) };

typedef unsigned long long Wide;

static int can_divide(Number a, Number b) {
    int is_signed = (Number)-1 < 0;
    return b != 0 && !(is_signed && b == (Number)-1 && a == (Number)((Wide)1 << (BITS - 1)));
}

#define FOR_PAIRS(name, condition, expression)                \
    for (unsigned i = 0; i < COUNT(values); i++) {            \
        for (unsigned j = 0; j < COUNT(values); j++) {        \
            Number a = values[i], b = values[j];              \
            if (condition)                                    \
                absorb(expression);                           \
        }                                                     \
    }                                                         \
    print_digest(name)

// Once as a value and once as a branch.
#define COMPARE(op)                              \
    FOR_PAIRS("value " #op, 1, a op b);          \
    FOR_PAIRS("branch " #op, a op b, i * 16 + j)

int main(void) {
    // Adding `0u` makes the arithmetic unsigned where it could overflow an int.
    FOR_PAIRS("+", 1, (Number)(sizeof a > 4 ? (Wide)a + b : 0u + a + b));
    FOR_PAIRS("-", 1, (Number)(sizeof a > 4 ? (Wide)a - b : 0u + a - b));
    FOR_PAIRS("*", 1, (Number)(sizeof a > 4 ? (Wide)a * b : (0u + a) * b));
    FOR_PAIRS("/", can_divide(a, b), a / b);
    FOR_PAIRS("%", can_divide(a, b), a % b);
    FOR_PAIRS("&", 1, a & b);
    FOR_PAIRS("|", 1, a | b);
    FOR_PAIRS("^", 1, a ^ b);
    FOR_PAIRS(">>", 1, a >> (b & (BITS - 1)));
    FOR_PAIRS("<<", 1, (Number)((Wide)a << (b & (BITS - 1))));
    FOR_PAIRS("~ !", 1, ~a ^ !b);
    FOR_PAIRS("&& ||", 1, (a && b) + 2 * (a || b));
    FOR_PAIRS("?:", 1, a < b ? a : b);
    COMPARE(==);
    COMPARE(!=);
    COMPARE(<);
    COMPARE(<=);
    COMPARE(>);
    COMPARE(>=);
    return 0;
}
