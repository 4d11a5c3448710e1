// The C23 spellings that are in common use work in the default dialect, and an older program may still use the words.
// fxa-only: gcc 12 does not know all of these

#include <stdio.h>

static_assert(alignof(int) == 4);
enum small : unsigned char { LARGEST = 255 };

[[nodiscard]] static bool is_null([[maybe_unused]] int, const void *pointer) { return pointer == nullptr; }

static int older(void) {
    typedef int bool;
    enum { false, true = 5 };
    bool nullptr = true;
    return nullptr + sizeof(bool);
}

int main(void) {
    alignas(16) char aligned[3] = {};
    typeof_unqual(const int) count = 0;
    switch (is_null(0, nullptr)) {
    case true:
        count++;
        [[fallthrough]];
    default:
        int declared = 10;
        count += declared;
    last:
    }
#ifdef ABSENT
#elifndef ABSENT
    printf("%d %d %zu %d\n", count, (int)((unsigned long)aligned % 16), sizeof(enum small), older());
#endif
    return 0;
}
