// Tagged values passed and returned by value, as in an interpreter.

#include "../support.h"

struct Value {
    enum { INTEGER, REAL, TEXT } kind;
    union { long long integer; double real; const char *text; };
};

static double as_real(struct Value v) { return v.kind == REAL ? v.real : v.integer; }

static struct Value add(struct Value a, struct Value b) {
    if (a.kind == TEXT)
        return b.kind == INTEGER ? (struct Value){TEXT, .text = a.text + b.integer} : a;
    if (b.kind == TEXT)
        return add(b, a);
    if (a.kind == INTEGER && b.kind == INTEGER)
        return (struct Value){INTEGER, .integer = a.integer + b.integer};
    return (struct Value){REAL, .real = as_real(a) + as_real(b)};
}

int main(void) {
    struct Value values[] = {{INTEGER, .integer = opaque(3)}, {REAL, .real = 0.75}, {TEXT, .text = "encrypted"}};
    for (int i = 0; i < 9; i++) {
        struct Value sum = add(values[i / 3], values[i % 3]);
        switch (sum.kind) {
        case INTEGER: printf("%lld\n", sum.integer); break;
        case REAL: printf("%d/4\n", (int)(sum.real * 4)); break;
        case TEXT: puts(sum.text); break;
        }
    }
    return 0;
}
