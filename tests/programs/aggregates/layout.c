// Sizes and positions of members follow the i386 ABI, where 64-bit members align to four bytes.

#include <stddef.h>
#include <stdio.h>

struct Mixed { char a; double b; short c; long long d; char e; };
struct Small { char a; short b; char c; };
struct Nested { char a; struct Small b[3]; union { char c[5]; int d; } e; };
struct Tail { short length; int items[]; };

#define POSITION(type, member) (int)offsetof(struct type, member)

int main(void) {
    printf("%d: %d %d %d %d\n", (int)sizeof(struct Mixed), POSITION(Mixed, b), POSITION(Mixed, c), POSITION(Mixed, d),
           POSITION(Mixed, e));
    printf("%d: %d %d\n", (int)sizeof(struct Small), POSITION(Small, b), POSITION(Small, c));
    printf("%d: %d %d\n", (int)sizeof(struct Nested), POSITION(Nested, b[2].c), POSITION(Nested, e));
    printf("%d: %d\n", (int)sizeof(struct Tail), POSITION(Tail, items));
    return 0;
}
