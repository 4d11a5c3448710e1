// Runs of bytes from a set, and the tokens between them.
#include <stdint.h>
#include <string.h>

struct byte_set {
    uint32_t bits[256 / 32];
};

static void add(struct byte_set *set, unsigned char byte) {
    set->bits[byte / 32] |= 1u << byte % 32;
}

static int contains(const struct byte_set *set, unsigned char byte) {
    return set->bits[byte / 32] >> byte % 32 & 1;
}

static void fill(struct byte_set *set, const char *members) {
    *set = (struct byte_set){0};
    while (*members)
        add(set, *members++);
}

size_t strspn(const char *string, const char *accepted) {
    struct byte_set set;
    fill(&set, accepted);
    size_t length = 0;
    while (contains(&set, string[length]))
        length++;
    return length;
}

size_t strcspn(const char *string, const char *rejected) {
    if (!rejected[0] || !rejected[1])
        return strchrnul(string, rejected[0]) - string;
    struct byte_set set;
    fill(&set, rejected);
    add(&set, '\0');
    size_t length = 0;
    while (!contains(&set, string[length]))
        length++;
    return length;
}

char *strpbrk(const char *string, const char *wanted) {
    string += strcspn(string, wanted);
    return *string ? (char *)string : NULL;
}

char *strsep(char **rest, const char *separators) {
    char *token = *rest;
    if (token && (*rest = strpbrk(token, separators)))
        *(*rest)++ = '\0';
    return token;
}

char *strtok_r(char *string, const char *separators, char **rest) {
    if (string)
        *rest = string;
    if (!*rest)
        return NULL;
    *rest += strspn(*rest, separators);
    return **rest ? strsep(rest, separators) : NULL;
}

char *strtok(char *string, const char *separators) {
    static char *rest;
    return strtok_r(string, separators, &rest);
}
