// The scanf family: each conversion, widths, sets, failures, and the character left unread.

#include <stdio.h>

int main(void) {
    int a = 0, b = 0, c = 0, used = 0;
    char word[16], rest[16], letters[4] = "";
    int stored = sscanf(" 12 -0x1f,017", "%d%i,%i%n", &a, &b, &c, &used);
    printf("%d: %d %d %d %d\n", stored, a, b, c, used);
    stored = sscanf("123456ff 17", "%2d%*2d%x%o", &a, &b, &c);
    printf("%d: %d %d %d\n", stored, a, b, c);

    signed char tiny;
    short small;
    long long large;
    stored = sscanf("-3 70000 -9000000000", "%hhd%hd%lld", &tiny, &small, &large);
    printf("%d: %d %d %lld\n", stored, tiny, small, large);

    float single;
    double x, y;
    stored = sscanf("0.1 -1.5e3x inf", "%f%lgx%le", &single, &x, &y);
    printf("%d: %a %g %g\n", stored, single, x, y);
    stored = sscanf("1.2345", "%3lf%lf", &x, &y);
    printf("%d: %g %g\n", stored, x, y);

    stored = sscanf("  one two", "%s%3c%15s", word, letters, rest);
    printf("%d: [%s] [%s] [%s]\n", stored, word, letters, rest);
    stored = sscanf("ab]-z9,next;", "%[]a-z-]%*[0-9],%[^;]", word, rest);
    printf("%d: [%s] [%s]\n", stored, word, rest);
    stored = sscanf("50 % 0x10", "%d%% %p", &a, &(void *){0});
    printf("%d: %d\n", stored, a);

    printf("%d %d %d %d %d %d\n", sscanf("", "%d", &a), sscanf("  ", "%s", word),
           sscanf("x", "%d", &a), sscanf("1", "%d%d", &a, &b), sscanf("-", "%d", &a),
           sscanf("b", "a%d", &a));

    long sum = 0;
    while (scanf("%d", &a) == 1)
        sum += a;
    int next = getchar();
    stored = scanf("%[^\n] ", word);
    printf("%ld %c %d [%s] %d\n", sum, next, stored, word, scanf("%d", &a));
}
