// The other conversions between multibyte and wide text.
#include "utf8.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

wint_t btowc(int byte) { return byte >= 0 && byte < 0x80 ? (wint_t)byte : WEOF; }
int wctob(wint_t c) { return c < 0x80 ? (int)c : EOF; }

size_t mbrlen(const char *bytes, size_t size, mbstate_t *state) {
    static mbstate_t shared;
    return mbrtowc(NULL, bytes, size, state ? state : &shared);
}

int mbtowc(wchar_t *result, const char *bytes, size_t size) {
    size_t used = mbrtowc(result, bytes, size, &(mbstate_t){0});
    if (used != INCOMPLETE)
        return used;
    errno = EILSEQ;
    return -1;
}

int mblen(const char *bytes, size_t size) { return mbtowc(NULL, bytes, size); }
int wctomb(char *bytes, wchar_t c) { return bytes ? (int)wcrtomb(bytes, c, NULL) : 0; }

size_t mbsrtowcs(wchar_t *to, const char **from, size_t room, mbstate_t *state) {
    // Measuring leaves both the state and the source as they were.
    mbstate_t scratch_state = state ? *state : (mbstate_t){0};
    const char *scratch_from = *from;
    if (!to || !state)
        state = &scratch_state;
    if (!to)
        from = &scratch_from;
    size_t count = 0;
    for (; !to || count < room; count++) {
        size_t used = mbrtowc(to ? to + count : NULL, *from, MB_LEN_MAX, state);
        if (used == INVALID)
            return INVALID;
        *from = used ? *from + used : NULL;
        if (!used)
            break;
    }
    return count;
}

size_t wcsrtombs(char *to, const wchar_t **from, size_t room, mbstate_t *) {
    size_t length = 0;
    for (const wchar_t *at = *from; !to || length < room; at++) {
        char bytes[MB_LEN_MAX];
        size_t size = __fxa_encode_utf8(bytes, *at);
        if (!size)
            return INVALID;
        if (to && size > room - length)
            break;
        if (to) {
            memcpy(to + length, bytes, size);
            *from = *at ? at + 1 : NULL;
        }
        if (!*at)
            break;
        length += size;
    }
    return length;
}

size_t mbstowcs(wchar_t *to, const char *from, size_t room) {
    return mbsrtowcs(to, &from, room, NULL);
}
size_t wcstombs(char *to, const wchar_t *from, size_t room) {
    return wcsrtombs(to, &from, room, NULL);
}
