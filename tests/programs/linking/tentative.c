// Tentative definitions in one file are one object, which other files see.
// flags: -w

#include <stdio.h>

int twice, twice;
int later;
int unsized[];
extern int sized[];
int later = 3;
void touch(void);

int main(void) {
    touch();
    printf("%d %d %d %d\n", twice, later, unsized[0], sized[2]);
    return 0;
}
