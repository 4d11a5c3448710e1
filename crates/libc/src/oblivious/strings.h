// The functions that narrow and wide strings have in common. Each loop runs to the end of the array
// that holds the string.
//
// Whoever includes this defines CHAR, and NAME(narrow, wide), which picks one of two names, and
// ORDER(a, b), which compares two characters.
#include "oblivious.h"
#include <stdint.h>

#define DEFINE(narrow, wide) RENAMED(NAME(narrow, wide))
#define RENAMED(name) OBLIVIOUS(name)

static inline size_t room_at(const CHAR *string) { return __fxa_extent(string) / sizeof(CHAR); }

// Sets `count` to how many characters `c` from `string` on pass a test, before one that fails it. It
// need not count past `limit`.
#define COUNT_WHILE(count, string, limit, test)                                                    \
    const CHAR *base = __fxa_scan_base(string);                                                    \
    size_t skipped = string - base, room = __fxa_scan_extent(string) / sizeof(CHAR), count = 0;    \
    if (!__fxa_is_secret(skipped))                                                                 \
        room = at_most(limit, room);                                                               \
    for (size_t at = 0, live = 1; at < room && may_hold(live); at++) {                             \
        CHAR c = base[at];                                                                         \
        if (at >= skipped)                                                                         \
            count += live &= (test);                                                               \
    }                                                                                              \
    count = smaller(count, room_at(string))

static size_t length_within(const CHAR *string, size_t limit) {
    COUNT_WHILE(length, string, limit, c != 0);
    return smaller(length, limit);
}

// Returns the end of the copy, which it does not terminate.
static CHAR *copy_within(CHAR *to, const CHAR *from, size_t limit) {
    size_t length = length_within(from, limit);
    for (size_t i = 0, most = at_most(length, smaller(room_at(to), room_at(from))); i < most; i++)
        if (i < length)
            to[i] = from[i];
    return to + length;
}

static CHAR *copy(CHAR *to, const CHAR *from, size_t limit) {
    CHAR *end = copy_within(to, from, limit);
    *end = 0;
    return end;
}

static CHAR *copy_padded(CHAR *to, const CHAR *from, size_t size) {
    size_t length = copy_within(to, from, size) - to;
    for (size_t i = 0, most = at_most(size, room_at(to)); i < most; i++)
        if ((i >= length) & (i < size))
            to[i] = 0;
    return to + length;
}

// The first place that holds `wanted`, or else the end.
static CHAR *find(const CHAR *string, CHAR wanted) {
    COUNT_WHILE(length, string, SIZE_MAX, (c != 0) & (c != wanted));
    return (CHAR *)string + length;
}

static bool is_member(const CHAR *set, CHAR wanted) {
    bool found = false;
    for (size_t i = 0, room = room_at(set); i < room && set[i]; i++)
        found |= set[i] == wanted;
    return found;
}

static size_t span(const CHAR *string, const CHAR *set, bool of_members) {
    COUNT_WHILE(length, string, SIZE_MAX, (c != 0) & (is_member(set, c) == of_members));
    return length;
}

static bool starts_with(const CHAR *string, size_t room, const CHAR *start) {
    bool equal = true;
    for (size_t i = 0, most = room_at(start); i < most && start[i]; i++)
        equal &= i < room && string[i] == start[i];
    return equal;
}

size_t DEFINE(strlen, wcslen)(const CHAR *string) { return length_within(string, SIZE_MAX); }

CHAR *DEFINE(strcpy, wcscpy)(CHAR *to, const CHAR *from) {
    copy(to, from, SIZE_MAX);
    return to;
}

CHAR *DEFINE(strncpy, wcsncpy)(CHAR *to, const CHAR *from, size_t size) {
    copy_padded(to, from, size);
    return to;
}

CHAR *DEFINE(strncat, wcsncat)(CHAR *to, const CHAR *from, size_t limit) {
    copy(to + length_within(to, SIZE_MAX), from, limit);
    return to;
}

int DEFINE(strncmp, wcsncmp)(const CHAR *left, const CHAR *right, size_t limit) {
    size_t most = at_most(limit, smaller(room_at(left), room_at(right)));
    for (size_t i = 0; i < most && i < limit; i++) {
        CHAR a = left[i], b = right[i];
        if ((a != b) | !a)
            return ORDER(a, b);
    }
    return 0;
}

CHAR *DEFINE(strchr, wcschr)(const CHAR *string, NAME(int, wchar_t) wanted) {
    CHAR *found = find(string, wanted);
    return *found == (CHAR)wanted ? found : NULL;
}

CHAR *DEFINE(strrchr, wcsrchr)(const CHAR *string, NAME(int, wchar_t) wanted) {
    size_t last = SIZE_MAX;
    COUNT_WHILE(length, string, SIZE_MAX,
                (last = live & (c == (CHAR)wanted) ? length : last, c != 0));
    return last == SIZE_MAX ? NULL : (CHAR *)string + smaller(last, length);
}

size_t DEFINE(strspn, wcsspn)(const CHAR *string, const CHAR *accepted) {
    return span(string, accepted, true);
}

size_t DEFINE(strcspn, wcscspn)(const CHAR *string, const CHAR *rejected) {
    return span(string, rejected, false);
}

CHAR *DEFINE(strstr, wcsstr)(const CHAR *haystack, const CHAR *needle) {
    COUNT_WHILE(length, haystack, SIZE_MAX, (c != 0) & !starts_with(base + at, room - at, needle));
    return haystack[length] || !*needle ? (CHAR *)haystack + length : NULL;
}
