// Strings whose length is secret. Each loop runs to the end of the array that holds the string.
#include "../locale/ascii.h"
#include "oblivious.h"
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

size_t OBLIVIOUS(strnlen)(const char *string, size_t limit) {
    size_t length = 0;
    for (size_t extent = __fxa_extent(string); length < extent && length < limit; length++)
        if (!string[length])
            break;
    return length;
}

size_t OBLIVIOUS(strlen)(const char *string) { return strnlen(string, SIZE_MAX); }

int OBLIVIOUS(strncmp)(const char *left, const char *right, size_t limit) {
    for (size_t i = 0, extent = __fxa_extent(left); i < extent && i < limit; i++) {
        int difference = (unsigned char)left[i] - (unsigned char)right[i];
        if (difference)
            return difference;
        if (!left[i] || !right[i])
            break;
    }
    return 0;
}

int OBLIVIOUS(strcmp)(const char *left, const char *right) {
    return strncmp(left, right, SIZE_MAX);
}

char *OBLIVIOUS(strchrnul)(const char *string, int byte) {
    size_t at = 0;
    for (size_t extent = __fxa_extent(string); at < extent; at++)
        if (!string[at] || string[at] == (char)byte)
            break;
    return (char *)string + at;
}

char *OBLIVIOUS(strrchr)(const char *string, int byte) {
    const char *last = NULL;
    for (size_t i = 0, extent = __fxa_extent(string); i < extent; i++) {
        if (string[i] == (char)byte)
            last = string + i;
        if (!string[i])
            break;
    }
    return (char *)last;
}

char *OBLIVIOUS(strncpy)(char *to, const char *from, size_t size) {
    size_t length = strnlen(from, size);
    return memcpy(memset(to, '\0', size), from, length);
}

long long OBLIVIOUS(atoll)(const char *text) {
    unsigned long long magnitude = 0;
    int sign = 0;
    for (size_t i = 0, extent = __fxa_extent(text); i < extent; i++) {
        if (is_digit(text[i])) {
            magnitude = magnitude * 10 + (text[i] - '0');
            sign += !sign;
        } else if (sign || !(is_space(text[i]) | (text[i] == '+') | (text[i] == '-'))) {
            break;
        } else {
            sign = (text[i] == '+') - (text[i] == '-');
        }
    }
    return sign < 0 ? -magnitude : magnitude;
}

long OBLIVIOUS(atol)(const char *text) { return atoll(text); }
int OBLIVIOUS(atoi)(const char *text) { return atoll(text); }
