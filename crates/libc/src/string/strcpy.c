// Copying and joining strings.
#include <string.h>

static char *copy_to_end(char *to, const char *from) {
    size_t length = strlen(from);
    return (char *)memcpy(to, from, length + 1) + length;
}

static char *copy_padded(char *to, const char *from, size_t size) {
    size_t length = strnlen(from, size);
    return memset(mempcpy(to, from, length), '\0', size - length);
}

char *stpcpy(char *to, const char *from) { return copy_to_end(to, from); }
char *stpncpy(char *to, const char *from, size_t size) { return copy_padded(to, from, size); }

char *strcpy(char *to, const char *from) {
    copy_to_end(to, from);
    return to;
}

char *strncpy(char *to, const char *from, size_t size) {
    copy_padded(to, from, size);
    return to;
}

char *strcat(char *to, const char *from) {
    copy_to_end(to + strlen(to), from);
    return to;
}

char *strncat(char *to, const char *from, size_t limit) {
    char *end = mempcpy(to + strlen(to), from, strnlen(from, limit));
    *end = '\0';
    return to;
}

size_t strxfrm(char *to, const char *from, size_t size) {
    size_t length = strlen(from);
    if (length < size)
        memcpy(to, from, length + 1);
    return length;
}
