// A threaded interpreter, whose labels are values.

#include "../support.h"

enum { PUSH, ADD, MULTIPLY, SWAP, OVER, REPEAT, HALT };

static NOINLINE long long interpret(const unsigned char *code, int repeats) {
    static const void *const handlers[] = {&&push, &&add, &&multiply, &&swap, &&over, &&repeat, &&halt};
    long long stack[8], *top = stack, held;
    const unsigned char *next = code;
#define DISPATCH goto *handlers[*next++]
    DISPATCH;
push:     *++top = *next++; DISPATCH;
add:      top--; top[0] += top[1]; DISPATCH;
multiply: top--; top[0] *= top[1]; DISPATCH;
swap:     held = top[0]; top[0] = top[-1]; top[-1] = held; DISPATCH;
over:     top++; top[0] = top[-2]; DISPATCH;
repeat:   next = --repeats ? code + *next : next + 1; DISPATCH;
halt:     return *top;
}

int main(void) {
    static const unsigned char fibonacci[] = {PUSH, 0, PUSH, 1, SWAP, OVER, ADD, REPEAT, 4, PUSH, 2, MULTIPLY, HALT};
    printf("%lld %lld\n", interpret(fibonacci, opaque(1)), interpret(fibonacci, opaque(80)));
    return 0;
}
