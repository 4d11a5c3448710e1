// Strings whose contents, length or address may be secret. The usual forms of the functions that are
// not here, such as strtok, have no loop of their own.
#include "../locale/ascii.h"
#include <stdlib.h>
#include <string.h>

#define CHAR char
#define NAME(narrow, wide) narrow
#define ORDER(a, b) ((unsigned char)(a) - (unsigned char)(b))
#include "strings.h"

size_t OBLIVIOUS(strnlen)(const char *string, size_t limit) { return length_within(string, limit); }
char *OBLIVIOUS(strchrnul)(const char *string, int byte) { return find(string, byte); }
char *OBLIVIOUS(stpcpy)(char *to, const char *from) { return copy(to, from, SIZE_MAX); }

char *OBLIVIOUS(stpncpy)(char *to, const char *from, size_t size) {
    return copy_padded(to, from, size);
}

char *OBLIVIOUS(strcat)(char *to, const char *from) {
    return OBLIVIOUS(strncat)(to, from, SIZE_MAX);
}

int OBLIVIOUS(strcmp)(const char *left, const char *right) {
    return OBLIVIOUS(strncmp)(left, right, SIZE_MAX);
}

int OBLIVIOUS(strncasecmp)(const char *left, const char *right, size_t limit) {
    size_t most = at_most(limit, smaller(room_at(left), room_at(right)));
    for (size_t i = 0; i < most && i < limit; i++) {
        int a = to_lower((unsigned char)left[i]), b = to_lower((unsigned char)right[i]);
        if ((a != b) | !a)
            return a - b;
    }
    return 0;
}

char *OBLIVIOUS(strndup)(const char *string, size_t limit) {
    char *block = malloc(at_most(length_within(string, limit), room_at(string)) + 1);
    if (block)
        copy(block, string, limit);
    return block;
}
