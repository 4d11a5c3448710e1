// Wide strings and arrays whose contents, length or address may be secret.
#include <wchar.h>

#define CHAR wchar_t
#define NAME(narrow, wide) wide
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))
#include "strings.h"

static inline size_t count_within(const wchar_t *array, size_t count) {
    return at_most(count, __fxa_object_extent(array) / sizeof *array);
}

wchar_t *OBLIVIOUS(wmemset)(wchar_t *to, wchar_t c, size_t count) {
    for (size_t i = 0, most = count_within(to, count); i < most; i++)
        if (i < count)
            to[i] = c;
    return to;
}

int OBLIVIOUS(wmemcmp)(const wchar_t *left, const wchar_t *right, size_t count) {
    for (size_t i = 0, most = count_within(left, count); i < most && i < count; i++)
        if (left[i] != right[i])
            return ORDER(left[i], right[i]);
    return 0;
}

wchar_t *OBLIVIOUS(wmemchr)(const wchar_t *array, wchar_t c, size_t count) {
    for (size_t i = 0, most = count_within(array, count); i < most && i < count; i++)
        if (array[i] == c)
            return (wchar_t *)array + i;
    return NULL;
}
