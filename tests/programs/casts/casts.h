// Prints a value cast to each basic type, a line a value. A `-` stands for a cast that C leaves undefined.

#include "../support.h"

#define IS_FLOATING(x) ((__typeof__(x))0.5 == 0.5)

// The bounds are the nearest doubles that lie outside the type's range after truncation.
#define PRINT_INTEGER_CAST(x, type, format, below, above) \
    (!IS_FLOATING(x) || ((double)(x) > (below) && (double)(x) < (above)) ? printf(" " format, (type)(x)) : printf(" -"))

#define PRINT_CASTS(x)                                                       \
    do {                                                                     \
        printf("%d", (_Bool)(x));                                            \
        PRINT_INTEGER_CAST(x, char, "%d", -129.0, 128.0);                    \
        PRINT_INTEGER_CAST(x, signed char, "%d", -129.0, 128.0);             \
        PRINT_INTEGER_CAST(x, unsigned char, "%d", -1.0, 256.0);             \
        PRINT_INTEGER_CAST(x, short, "%d", -32769.0, 32768.0);               \
        PRINT_INTEGER_CAST(x, unsigned short, "%d", -1.0, 65536.0);          \
        PRINT_INTEGER_CAST(x, int, "%d", -0x1p31 - 1, 0x1p31);               \
        PRINT_INTEGER_CAST(x, unsigned, "%u", -1.0, 0x1p32);                 \
        PRINT_INTEGER_CAST(x, long, "%ld", -0x1p31 - 1, 0x1p31);             \
        PRINT_INTEGER_CAST(x, unsigned long, "%lu", -1.0, 0x1p32);           \
        PRINT_INTEGER_CAST(x, long long, "%lld", -0x1p63 - 2048, 0x1p63);    \
        PRINT_INTEGER_CAST(x, unsigned long long, "%llu", -1.0, 0x1p64);     \
        printf(" %08x", float_bits((float)(x)));                             \
        printf(" %016llx", double_bits((double)(x)));                        \
        printf(" %016llx\n", double_bits((long double)(x)));                 \
    } while (0)
