// More arguments than there are registers, of one type and of all types mixed.

#include "../support.h"

static NOINLINE void words(int a, int b, int c, int d, int e, int f, int g, int h, int i, int j, int k, int l, int m,
                           int n, int o, int p, int q, int r, int s, int t) {
    int all[] = {a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t};
    for (unsigned x = 0; x < COUNT(all); x++)
        printf("%d ", all[x]);
    putchar('\n');
}

static NOINLINE long long pairs(long long a, long long b, long long c, long long d, long long e, long long f,
                                long long g, long long h, long long i, long long j) {
    return a - 2 * b + 3 * c - 4 * d + 5 * e - 6 * f + 7 * g - 8 * h + 9 * i - 10 * j;
}

static NOINLINE double mixed(char a, double b, short c, float d, long long e, unsigned char f, double g, int h,
                             float i, long long j, _Bool k, double l, const char *m, unsigned short n, double o,
                             signed char p, long long q, float r) {
    return a + b * c - d * e + f * g - h * i + j * k - l * m[1] + n * o - p * q + r;
}

int main(void) {
    int x = opaque(1);
    long long w = 0x100000001 * x;
    words(x, 2, 3, x + 3, 5, 6, 7, 8, x * 9, 10, 11, 12, 13, x + 13, 15, 16, 17, 18, 19, -x);
    printf("%lld\n", pairs(w, w << 1, 3, w << 3, -5, w << 5, w % 1000, 8, w << 9, -w));
    double sum = mixed(-x, 2.5, -3, 4.25f, w, 250, 7.5, x, 9, -w, x + 1, 0.5, "ab", 65000, 1.5, -100, w * 3, x);
    printf("%016llx\n", double_bits(sum));
    return 0;
}
