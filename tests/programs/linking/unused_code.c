// What the program never reaches is dropped, so the names in it need no definition.
// gcc-flags: -ffunction-sections -fdata-sections -Wl,--gc-sections

#include <stdio.h>

extern int nowhere(void), no_object;
int never_called(void) { return nowhere(); }
int *never_read = &no_object;

int main(void) {
    if (sizeof(int) == 3) nowhere();
    puts("linked");
    return 0;
}
