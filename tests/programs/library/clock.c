// The clock starts at a fixed date, and moves when it is read and when the program sleeps.
// fxa-only: the clock is not the host's

#include <stdio.h>
#include <time.h>
#include <unistd.h>

int main(void) {
    time_t start = time(NULL);
    fputs(ctime(&start), stdout);
    int readings = 0;
    for (clock_t end = clock() + CLOCKS_PER_SEC / 10; clock() < end;)
        readings++;
    sleep(3600);
    printf("%d %g\n", readings, difftime(time(NULL), start));
}
