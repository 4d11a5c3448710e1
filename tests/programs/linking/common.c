// With -fcommon, tentative definitions in two files are one object, and yield to a real one.
// flags: -fcommon

#include <stdio.h>

int both, initialised;
void touch(void);

int main(void) {
    touch();
    printf("%d %d\n", both, initialised);
    return 0;
}
