// The types of constants and expressions, as `_Generic` and `typeof` see them.

#include <stddef.h>
#include <stdio.h>

#define NAME(x) _Generic((x), _Bool: "bool", char: "char", signed char: "schar", short: "short", int: "int", \
    unsigned: "uint", long: "long", unsigned long: "ulong", long long: "llong", unsigned long long: "ullong", \
    float: "float", double: "double", long double: "ldouble", char *: "str", const char *: "cstr", \
    void *: "ptr", const void *: "cptr", int (*)(void): "function", default: "other")
#define SHOW(a, b, c, d) printf("%s %s %s %s\n", NAME(a), NAME(b), NAME(c), NAME(d))

enum plain { ONLY };

int main(void) {
    const short fixed = 1;
    char letter = 'a';
    int effects = 0;
    SHOW(2147483647, 2147483648, 0x80000000, 0x100000000u);
    SHOW(1L + 1u, 1LL + 1u, 1.f + 1LL, 1.L * 1.f);
    SHOW(fixed, +fixed, letter, 'a');
    SHOW("text", main, sizeof 1, &letter - &letter);
    SHOW(letter << 1LL, letter += 1.5, !1.0, (effects++, letter));
    SHOW(1 ? &letter : NULL, 1 ? (const char *)"" : (void *)&letter, 1 ? letter : 1.f, ONLY);
    SHOW(L'a', u'a', U'a', (enum plain)0);
    __typeof__(fixed + 0) widened = 70000;
    __auto_type inferred = &letter;
    printf("%d %s %d %d %d\n", widened, NAME(inferred), effects,
           __builtin_types_compatible_p(int[], const int[3]), __builtin_choose_expr(0, (void)0, 5));
    return 0;
}
