// Rescanning, painted names, `#`, `##`, empty and variable arguments, as text that the program prints.

#include <stdio.h>

#define TEXT(...) #__VA_ARGS__
#define EXPANDED(...) TEXT(__VA_ARGS__)
#define SHOW(...) puts(EXPANDED(__VA_ARGS__))

#define ping (1 + pong)
#define pong (2 * ping)
#define twice(x) x x
#define call(f) f(7)
#define alias twice
#define opens twice(
#define glue(a, b) a##b
#define glue3(a, b, c) a ## b ## c
#define hashes # ## #
#define log(format, ...) note(format, ##__VA_ARGS__)
#define named(first, rest...) [first | rest]
#define optional(x, ...) x __VA_OPT__(+ sum(__VA_ARGS__))
#define nothing()
#define defer(m) m nothing()
#define again(x) x
#define one() 1

int main(void) {
    SHOW(ping pong);
    SHOW(call(twice) alias(b) alias);
    SHOW(twice(twice(a)));
    SHOW(glue(1, e) glue(, x) glue(x, ) glue3(, , ) glue3(<, <, =) glue(pi, ng));
    SHOW(a hashes b);
    SHOW(log("x") log("x", 1, 2));
    SHOW(named(1) named(1, 2, (3, 4)));
    SHOW(optional(a) optional(a, ) optional(a, b, c) optional(a, nothing()));
    puts(TEXT(  spaced   out /* gone */ "q\n" '\'' ));
    printf("%d %d %d\n", again(defer(one)()), __COUNTER__, __COUNTER__);
#pragma push_macro("one")
#undef one
#define one() 100
    printf("%d ", one());
#pragma pop_macro("one")
    printf("%d\n", one());
#line 700 "elsewhere.c"
    printf("%s:%d %s\n", __FILE__, __LINE__, __func__);
    return 0;
}
