// A longjmp out of a secret branch, through a loop and two calls, past a setjmp that is not its own.
// input: 6
#include <fxa.h>
#include <setjmp.h>

static jmp_buf outer, inner;
static int total;

static void add(int byte) {
    if (byte % 7 == 0)
        longjmp(outer, 1);
    if (byte & 1)
        longjmp(inner, 0);
    total += byte;
}

static void add_all(const unsigned char *bytes) {
    for (int i = 0; i < 6; i++) {
        if (setjmp(inner) == 0)
            add(bytes[i]);
        else
            total += 1000;
        fxa_write(&total, sizeof total);
    }
}

int main(void) {
    unsigned char bytes[6];
    fxa_read(bytes, sizeof bytes);
    if (setjmp(outer))
        return 3;
    add_all(bytes);
    return total & 1;
}
