// UTF-16 and UTF-32. Between calls, the state holds the other half of a surrogate pair.
#include "utf8.h"
#include <errno.h>
#include <uchar.h>

#define FROM_STATE ((size_t)-3)

enum { FIRST_PAIRED = 0x10000, HALF_BITS = 10, HALF_MASK = (1 << HALF_BITS) - 1 };

size_t mbrtoc32(char32_t *result, const char *bytes, size_t size, mbstate_t *state) {
    static mbstate_t shared;
    return mbrtowc((wchar_t *)result, bytes, size, state ? state : &shared);
}

size_t c32rtomb(char *bytes, char32_t c, mbstate_t *state) { return wcrtomb(bytes, c, state); }

size_t mbrtoc16(char16_t *result, const char *bytes, size_t size, mbstate_t *state) {
    static mbstate_t shared;
    if (!state)
        state = &shared;
    wchar_t c = state->__value;
    size_t used = FROM_STATE;
    if (c && !state->__missing)
        state->__value = 0;
    else if ((used = mbrtowc(&c, bytes, size, state)) == INVALID || used == INCOMPLETE || !bytes)
        return used;
    if (c >= FIRST_PAIRED) {
        state->__value = FIRST_LOW_SURROGATE | (c & HALF_MASK);
        c = FIRST_SURROGATE | (c - FIRST_PAIRED) >> HALF_BITS;
    }
    if (result)
        *result = c;
    return used;
}

size_t c16rtomb(char *bytes, char16_t unit, mbstate_t *state) {
    static mbstate_t shared;
    if (!state)
        state = &shared;
    unsigned high = state->__value, kind = unit & ~HALF_MASK;
    state->__value = 0;
    if (!bytes)
        return 1;
    if (!high && kind == FIRST_SURROGATE) {
        state->__value = unit;
        return 0;
    }
    if (!high)
        return wcrtomb(bytes, unit, state);
    if (kind == FIRST_LOW_SURROGATE)
        return wcrtomb(bytes, FIRST_PAIRED + ((high & HALF_MASK) << HALF_BITS | (unit & HALF_MASK)),
                       state);
    errno = EILSEQ;
    return INVALID;
}
