// `[[…]]` means a GNU attribute only with `gnu::`, and after a struct's body it is not about the struct.
// flags: -std=gnu2x -w

#include "../support.h"

struct [[gnu::packed]] prefixed { char c; int i; };
struct [[__gnu__::__packed__]] decorated { char c; int i; };
struct [[packed]] bare { char c; int i; };
struct [[other::packed]] foreign { char c; int i; };
struct late { char c; int i; } [[gnu::packed]] object;

int main(void) {
    printf("%d %d %d %d %d\n", (int)sizeof(struct prefixed), (int)sizeof(struct decorated),
           (int)sizeof(struct bare), (int)sizeof(struct foreign), (int)sizeof(struct late));
#if __has_c_attribute(gnu::packed) && __has_c_attribute(nodiscard) && __has_attribute(packed)
    printf("known\n");
#endif
#if __has_c_attribute(packed) || __has_c_attribute(other::packed)
    printf("unknown\n");
#endif
}
