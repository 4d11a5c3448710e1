// The attributes and pragmas that change what a program does.

#include <stddef.h>

#include "../support.h"

struct __attribute__((packed)) tight { char tag; long long value; unsigned bits : 20; short last; };
#pragma pack(push, 2)
struct even { char tag; double value; };
#pragma pack(pop)
struct spaced { char tag; int value __attribute__((aligned(32))); };
enum __attribute__((packed)) tiny { TINY = 200 };
typedef int wide __attribute__((mode(DI)));
typedef union { int *number; char *text; } either __attribute__((transparent_union));

static void announce(int *value) { printf("leaving %d\n", *value); }
static int first_byte(either pointer) { return *pointer.text; }
int original(void) { return 7; }
int other_name(void) __attribute__((alias("original")));
int renamed(void) __asm__("original");
__attribute__((constructor(200))) static void second(void) { puts("second"); }
__attribute__((constructor(101))) static void first(void) { puts("first"); }
__attribute__((destructor)) static void last(void) { puts("last"); }

static NOINLINE int scoped(void) {
    for (int i = 0;; i++) {
        __attribute__((cleanup(announce))) int outer = i, inner = i + 10;
        if (i == 0) continue;
        return outer + inner;
    }
}

int main(void) {
    static volatile struct tight tight[2] = {[1] = {1, -2, 0xabcde, 4}};
    struct spaced spaced;
    tight[1].value *= 1LL << 33;
    tight[1].bits++;
    printf("%zu %lld %x %d\n", sizeof tight, tight[1].value, tight[1].bits, tight[1].last);
    printf("%zu %zu %d %zu %zu\n", sizeof(struct even), offsetof(struct spaced, value),
           opaque((int)&spaced) % 32, sizeof(enum tiny), sizeof(wide));
    int number = 65, copy;
    __asm__ volatile("" : "=r"(copy) : "0"(number) : "memory");
    printf("%d %d %d %d\n", first_byte(&number), other_name(), renamed(), copy);
    printf("%d\n", scoped());
    return 0;
}
