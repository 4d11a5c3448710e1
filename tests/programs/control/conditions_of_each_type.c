// Each scalar type as a condition, with values whose low byte or low half is zero.

#include "../support.h"

#define TEST(type, value)                                              \
    do {                                                               \
        type volatile held = value;                                    \
        type x = held;                                                 \
        int turns = 0;                                                 \
        while (x && turns < 2)                                         \
            turns++;                                                   \
        printf("%s: %d %d %d\n", #value, x ? 1 : 0, !x, turns);        \
    } while (0)

int main(void) {
    TEST(char, -128);
    TEST(short, 0x100);
    TEST(int, 0x10000);
    TEST(long long, 1LL << 32);
    TEST(long long, 0);
    TEST(float, 0x1p-149f);
    TEST(float, -0.0f);
    TEST(double, 0x1p-1074);
    TEST(double, -0.0);
    TEST(const char *, "");
    TEST(const char *, 0);
    return 0;
}
