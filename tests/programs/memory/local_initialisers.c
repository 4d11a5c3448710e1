// A local is initialised afresh each time its declaration is reached, over whatever the stack held.

#include "../support.h"

static NOINLINE void soil_stack(void) {
    volatile int dirt[100];
    for (int i = 0; i < 100; i++)
        dirt[i] = -1;
}

static NOINLINE void initialise(int seed) {
    for (int turn = 0; turn < 2; turn++) {
        int numbers[40] = {seed, [20] = turn};
        char text[21] = "short";
        struct { char tag; long long wide; short tail[3]; } record = {'r', .tail = {[1] = seed}};
        for (int i = 0; i < 40; i++)
            absorb(numbers[i]++ + text[i % 21]++ + record.tail[i % 3]++ + record.wide++);
        print_digest("locals");
    }
}

int main(void) {
    soil_stack();
    initialise(opaque(7));
    return 0;
}
