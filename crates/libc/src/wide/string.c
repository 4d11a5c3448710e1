// Wide strings and arrays.
#include <stdint.h>
#include <string.h>
#include <wchar.h>

wchar_t *wmemcpy(wchar_t *to, const wchar_t *from, size_t count) {
    return memcpy(to, from, count * sizeof *to);
}
wchar_t *wmemmove(wchar_t *to, const wchar_t *from, size_t count) {
    return memmove(to, from, count * sizeof *to);
}

wchar_t *wmemset(wchar_t *to, wchar_t c, size_t count) {
    for (size_t i = 0; i < count; i++)
        to[i] = c;
    return to;
}

static int order_of(wchar_t left, wchar_t right) { return (left > right) - (left < right); }

int wmemcmp(const wchar_t *left, const wchar_t *right, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (left[i] != right[i])
            return order_of(left[i], right[i]);
    return 0;
}

wchar_t *wmemchr(const wchar_t *array, wchar_t c, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (array[i] == c)
            return (wchar_t *)array + i;
    return NULL;
}

static size_t length_within(const wchar_t *string, size_t limit) {
    const wchar_t *end = wmemchr(string, L'\0', limit);
    return end ? (size_t)(end - string) : limit;
}

size_t wcslen(const wchar_t *string) { return length_within(string, SIZE_MAX); }
wchar_t *wcscpy(wchar_t *to, const wchar_t *from) { return wmemcpy(to, from, wcslen(from) + 1); }

wchar_t *wcsncpy(wchar_t *to, const wchar_t *from, size_t count) {
    size_t length = length_within(from, count);
    wmemset(to + length, L'\0', count - length);
    return wmemcpy(to, from, length);
}

wchar_t *wcsncat(wchar_t *to, const wchar_t *from, size_t limit) {
    size_t length = length_within(from, limit);
    wmemcpy(to + wcslen(to), from, length)[length] = L'\0';
    return to;
}

wchar_t *wcscat(wchar_t *to, const wchar_t *from) { return wcsncat(to, from, SIZE_MAX); }

int wcsncmp(const wchar_t *left, const wchar_t *right, size_t limit) {
    for (size_t i = 0; i < limit; i++)
        if (left[i] != right[i] || !left[i])
            return order_of(left[i], right[i]);
    return 0;
}

int wcscmp(const wchar_t *left, const wchar_t *right) { return wcsncmp(left, right, SIZE_MAX); }
int wcscoll(const wchar_t *left, const wchar_t *right) { return wcscmp(left, right); }

size_t wcsxfrm(wchar_t *to, const wchar_t *from, size_t room) {
    size_t length = wcslen(from);
    if (length < room)
        wcscpy(to, from);
    return length;
}

wchar_t *wcschr(const wchar_t *string, wchar_t c) {
    while (*string && *string != c)
        string++;
    return *string == c ? (wchar_t *)string : NULL;
}

wchar_t *wcsrchr(const wchar_t *string, wchar_t c) {
    for (size_t i = wcslen(string) + 1; i--;)
        if (string[i] == c)
            return (wchar_t *)string + i;
    return NULL;
}

size_t wcsspn(const wchar_t *string, const wchar_t *accepted) {
    size_t length = 0;
    while (string[length] && wcschr(accepted, string[length]))
        length++;
    return length;
}

size_t wcscspn(const wchar_t *string, const wchar_t *rejected) {
    size_t length = 0;
    while (!wcschr(rejected, string[length]))
        length++;
    return length;
}

wchar_t *wcspbrk(const wchar_t *string, const wchar_t *wanted) {
    string += wcscspn(string, wanted);
    return *string ? (wchar_t *)string : NULL;
}

wchar_t *wcsstr(const wchar_t *haystack, const wchar_t *needle) {
    size_t length = wcslen(needle);
    for (; wcsncmp(haystack, needle, length); haystack++)
        if (!*haystack)
            return NULL;
    return (wchar_t *)haystack;
}

wchar_t *wcstok(wchar_t *string, const wchar_t *separators, wchar_t **rest) {
    if (!string && !(string = *rest))
        return NULL;
    string += wcsspn(string, separators);
    if ((*rest = wcspbrk(string, separators)))
        *(*rest)++ = L'\0';
    return *string ? string : NULL;
}
