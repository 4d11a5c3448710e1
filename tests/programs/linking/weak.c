// A weak definition yields to a strong one, and a weak reference to nothing is null.

#include <stdio.h>

__attribute__((weak)) int replaced(void) { return 1; }
__attribute__((weak)) int kept(void) { return 2; }
__attribute__((weak)) const int setting = 3;
extern int absent(void) __attribute__((weak));
static int (*volatile held)(void) = absent;

int main(void) {
    printf("%d %d %d %d\n", replaced(), kept(), absent ? absent() : -1, held == 0);
    printf("%d\n", *(const volatile int *)&setting);
    return 0;
}
