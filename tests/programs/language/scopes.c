// Typedef names that are hidden and come back, tags, and the declarators that are hard to read.

#include <stdio.h>

typedef int T;
struct node { T T; };
int shared = 1;

static int add_one(T T) { return T + 1; }
static T (*pick(T which))(T) { return which ? add_one : 0; }
static int takes_function(T(T));
static int takes_function(T f(T)) { return f(1); }
static char (*(*table[1])(void))[3];
static char (*letters(void))[3] { static char text[] = "hi"; return &text; }

int main(void) {
    int shared = 2;
    {
        unsigned T = sizeof(T) + 1;
        T: printf("%u ", T * 2);
    }
    T after = 3;
    {
        extern int shared;
        struct node;
        struct link { struct node *to; };
        struct node { char bytes[7]; };
        printf("%d %zu ", shared, sizeof *((struct link *)0)->to);
    }
    for (int T = 5; T; T = 0) printf("%d ", T);
    if (sizeof(enum { after = 8 })) printf("%d ", after);
    table[0] = letters;
    printf("%d %d %d %d %s\n", shared, (T)after, (**pick(1))(4), takes_function(add_one), *table[0]());
    return 0;
}
