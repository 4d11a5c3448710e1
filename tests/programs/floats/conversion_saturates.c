// A conversion to an integer that overflows gives the instruction set's result, since a trap would be an oracle.
// fxa-only: C leaves these undefined

#include <math.h>
#include <stdio.h>

int main(void) {
    static volatile double values[] = {1e30, -1e30, NAN};
    for (int i = 0; i < 3; i++) {
        double d = values[i];
        float f = values[i];
        printf("%x %x %llx %llx\n", (int)d, (unsigned)d, (long long)d, (unsigned long long)d);
        printf("%x %x %llx %llx\n", (int)f, (unsigned)f, (long long)f, (unsigned long long)f);
    }
    return 0;
}
