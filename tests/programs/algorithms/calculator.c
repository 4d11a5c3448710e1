// A recursive-descent calculator over the lines of its input.

#include <stdio.h>

static int lookahead;

static void advance(void) {
    do
        lookahead = getchar();
    while (lookahead == ' ');
}

static int accept(int c) { return lookahead == c ? (advance(), 1) : 0; }

static long long sum(void);

static long long factor(void) {
    if (accept('-'))
        return -factor();
    long long value = 0;
    if (accept('(')) {
        value = sum();
        accept(')');
    }
    for (; lookahead >= '0' && lookahead <= '9'; advance())
        value = value * 10 + lookahead - '0';
    return value;
}

static long long product(void) {
    long long value = factor();
    for (;;) {
        if (accept('*'))
            value *= factor();
        else if (accept('/'))
            value /= factor();
        else if (accept('%'))
            value %= factor();
        else
            return value;
    }
}

static long long sum(void) {
    long long value = product();
    while (lookahead == '+' || lookahead == '-')
        value += accept('+') ? product() : (advance(), -product());
    return value;
}

int main(void) {
    for (advance(); lookahead != EOF; advance())
        printf("%lld\n", sum());
    return 0;
}
