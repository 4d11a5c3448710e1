// The body of the tests of extreme values. The including file defines `Real`, `bits` and `values`.

#define FOR_PAIRS(expression)                          \
    for (unsigned i = 0; i < COUNT(values); i++) {     \
        for (unsigned j = 0; j < COUNT(values); j++) { \
            Real a = values[i], b = values[j];         \
            absorb(bits(expression));                  \
        }                                              \
    }                                                  \
    print_digest(#expression)

int main(void) {
    FOR_PAIRS(a + b);
    FOR_PAIRS(a - b);
    FOR_PAIRS(a * b);
    FOR_PAIRS(a / b);
    FOR_PAIRS(-a * b + a);
    FOR_PAIRS(a < b ? a : b);
    FOR_PAIRS(a >= b ? a : b);
    return 0;
}
