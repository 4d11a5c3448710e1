// Escapes, joined literals, and the four encodings.

#include <stddef.h>

#include "../support.h"

#define DUMP(literal)                                                                   \
    do {                                                                                \
        printf("%zu:", sizeof (literal)[0]);                                            \
        for (unsigned i = 0; i < COUNT(literal); i++) printf(" %x", (unsigned)(literal)[i] & 0x1fffff); \
        putchar('\n');                                                                  \
    } while (0)

int main(void) {
    DUMP("\a\b\f\n\r\t\v\e\?\0\18\x4" "1");
    DUMP(u8"é\u20ac");
    DUMP(u"é😀");
    DUMP(U"é" "😀");
    DUMP("a" L"\x1234\U0001F600");
    wchar_t wide[] = L"ab", exact[2] = {L"cd"};
    int größe = '\377', gr\u00f6\u00dfer = L'é';
    printf("%zu %d %d %d %g %g\n", sizeof wide, (int)exact[1], größe, größer, 0x1.8p-1, 1e-1f * 0b1010);
    return 0;
}
