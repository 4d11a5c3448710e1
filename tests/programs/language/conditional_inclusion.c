// `#if` computes in the widest types and skips what it does not evaluate; skipped text need not be C.
// flags: -DLEVEL=3 -DSCALE(x)=x*2 -DGONE -UGONE

#define HEADER <stdio.h>
#include HEADER

int main(void) {
#if -1 < 0u || !(1 ? -1 : 0u) > 0 || 0x7fffffff + 1 < 0
    puts("wrong signedness");
#elif 0 && 1 / 0 || (1 || 1 % 0) && UNDEFINED == 0 && 'a' == 97
    puts("arithmetic");
#elif 1 / 0
#endif
#if SCALE(LEVEL) == 6 && !defined GONE && defined(HEADER)
    puts("command line");
#endif
#if 0
    it isn't C, and #error here
#   if 1
#   unknown
#   else
#   endif
    /*
#else
    */
#elif __has_include(<stddef.h>) && !__has_include("absent.h") && __has_attribute(packed)
    puts("probes");
#endif
%:if 1
    int digraphs<:2:> = <%4, 5%>;
%:endif
    printf("%d spl\
iced\n", digraphs<:1:>);
    return 0;
}
