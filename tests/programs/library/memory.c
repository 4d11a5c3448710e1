// The memory functions at every small size and alignment, against byte loops.

#include <stdio.h>
#include <string.h>

enum { ROOM = 64 };

static unsigned char actual[ROOM], wanted[ROOM];
static void *(*volatile move)(void *, const void *, size_t) = memmove;
static void *(*volatile copy)(void *, const void *, size_t) = memcpy;
static void *(*volatile fill)(void *, int, size_t) = memset;

static int differs(void) {
    int any = 0;
    for (int i = 0; i < ROOM; i++) {
        any |= actual[i] ^ wanted[i];
        actual[i] = wanted[i] = i * 5 + 3;
    }
    return any != 0;
}

static int check_move(int to, int from, int size) {
    for (int i = 0; i < size; i++)
        wanted[to + i] = actual[from + i];
    return (move(actual + to, actual + from, size) != actual + to) | differs();
}

static int check_copy_and_fill(int size) {
    static const char source[] = "the quick brown fox jumps over the lazy dog";
    for (int i = 0; i < size; i++)
        wanted[3 + i] = source[i];
    int faults = (copy(actual + 3, source, size) != actual + 3) | differs();
    for (int i = 0; i < size; i++)
        wanted[1 + i] = 0x80;
    return faults | (fill(actual + 1, 0x180, size) != actual + 1) | differs();
}

// The byte just past the end differs, and must not count.
static int check_compare_and_find(int size) {
    actual[size] = 0xff;
    int faults = memcmp(actual, wanted, size) != 0 || memcmp(actual, wanted, size + 1) <= 0 ||
                 memcmp(wanted, actual, ROOM) >= 0;
    faults |= memchr(actual, 0xff, size) != NULL || memchr(actual, -1, ROOM) != actual + size;
    actual[size] = wanted[size];
    return faults;
}

int main(void) {
    static const int sizes[] = {0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 40, 41};
    differs();
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        int size = sizes[i];
        int moves = check_move(1, 2, size) | check_move(2, 1, size) | check_move(0, 11, size) |
                    check_move(11, 0, size);
        printf("%d: %d %d %d\n", size, moves, check_copy_and_fill(size),
               check_compare_and_find(size));
    }
}
