// Prints a moving average of reals, with fgets, strtod and printf.
// input: reals

#include <stdio.h>
#include <stdlib.h>

int main(void) {
    double average = 0;
    for (char line[64]; fgets(line, sizeof line, stdin);) {
        average += (strtod(line, NULL) - average) / 16;
        printf("%.3f %g\n", average, average / 1000);
    }
}
