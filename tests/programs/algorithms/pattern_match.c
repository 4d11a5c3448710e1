// Matches text against patterns with `*`, `?` and character ranges.

#include "../support.h"

static int matches(const char *pattern, const char *text) {
    switch (*pattern) {
    case '\0':
        return !*text;
    case '*':
        return matches(pattern + 1, text) || (*text && matches(pattern, text + 1));
    case '?':
        return *text && matches(pattern + 1, text + 1);
    case '[':
        return *text >= pattern[1] && *text <= pattern[3] && matches(pattern + 5, text + 1);
    default:
        return *pattern == *text && matches(pattern + 1, text + 1);
    }
}

int main(void) {
    static const char *const patterns[] = {"*", "", "*.job", "f?a*", "*[0-9]*[0-9].*", "*a*a*a*"};
    static const char *const texts[] = {"", "frame07.job", "fxa", "banana", "job", "\xe9.job"};
    for (unsigned p = 0; p < COUNT(patterns); p++) {
        for (unsigned t = 0; t < COUNT(texts); t++)
            putchar('0' + matches(patterns[p], texts[t]));
        putchar('\n');
    }
    return 0;
}
