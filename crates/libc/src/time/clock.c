// The program's own clock. The host's would be an input that the operator controls, so this one
// starts at a fixed date and moves only when the program reads it or sleeps.
#include <errno.h>
#include <stdint.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum {
    MICROSECOND = 1000,
    SECOND = 1000000000,
    TICK = 1000 * MICROSECOND, // each reading takes this long, so that a loop that waits will end
    START_DATE = 946684800,    // 2000-01-01 00:00:00 UTC
};

static uint64_t elapsed; // in nanoseconds

static uint64_t read_clock(void) { return elapsed += TICK; }

static struct timespec now_since(time_t origin) {
    uint64_t now = read_clock();
    return (struct timespec){origin + now / SECOND, now % SECOND};
}

clock_t clock(void) { return read_clock() / (SECOND / CLOCKS_PER_SEC); }

time_t time(time_t *result) {
    time_t now = now_since(START_DATE).tv_sec;
    if (result)
        *result = now;
    return now;
}

int timespec_get(struct timespec *result, int base) {
    if (base != TIME_UTC)
        return 0;
    *result = now_since(START_DATE);
    return base;
}

int clock_gettime(clockid_t which, struct timespec *result) {
    if (which < CLOCK_REALTIME || which > CLOCK_PROCESS_CPUTIME_ID) {
        errno = EINVAL;
        return -1;
    }
    *result = now_since(which == CLOCK_REALTIME ? START_DATE : 0);
    return 0;
}

int gettimeofday(struct timeval *result, void *zone) {
    struct timespec now = now_since(START_DATE);
    if (result)
        *result = (struct timeval){now.tv_sec, now.tv_nsec / MICROSECOND};
    if (zone)
        *(struct timezone *)zone = (struct timezone){0};
    return 0;
}

unsigned sleep(unsigned seconds) {
    elapsed += (uint64_t)seconds * SECOND;
    return 0;
}

int usleep(useconds_t microseconds) {
    elapsed += (uint64_t)microseconds * MICROSECOND;
    return 0;
}

int nanosleep(const struct timespec *duration, struct timespec *) {
    if (duration->tv_sec < 0 || duration->tv_nsec < 0 || duration->tv_nsec >= SECOND) {
        errno = EINVAL;
        return -1;
    }
    elapsed += (uint64_t)duration->tv_sec * SECOND + duration->tv_nsec;
    return 0;
}
