// One character, to and from UTF-8.
#include "utf8.h"
#include <errno.h>

static size_t encoded_size(unsigned c) { return 1 + (c >= 0x80) + (c >= 0x800) + (c >= 0x10000); }

size_t __fxa_encode_utf8(char bytes[MB_LEN_MAX], unsigned c) {
    if (!is_character(c)) {
        errno = EILSEQ;
        return 0;
    }
    size_t size = encoded_size(c);
    for (size_t i = size - 1; i > 0; i--, c >>= 6)
        bytes[i] = 0x80 | (c & 0x3F);
    bytes[0] = size == 1 ? c : 0xFF00 >> size | c;
    return size;
}

size_t wcrtomb(char *bytes, wchar_t c, mbstate_t *) {
    size_t size = bytes ? __fxa_encode_utf8(bytes, c) : 1;
    return size ? size : INVALID;
}

// Adds a byte to the character being read. Returns whether it can stand there.
static bool absorb(mbstate_t *state, unsigned char byte) {
    if (state->__missing) {
        state->__value = state->__value << 6 | (byte & 0x3F);
        state->__missing--;
        return is_continuation(byte);
    }
    int leading_ones = __builtin_clz(~((unsigned)byte << 24));
    state->__length = leading_ones ? leading_ones : 1;
    state->__missing = state->__length - 1;
    state->__value = byte & 0x7F >> leading_ones;
    return leading_ones != 1 && leading_ones <= MB_LEN_MAX;
}

size_t mbrtowc(wchar_t *result, const char *bytes, size_t size, mbstate_t *state) {
    static mbstate_t shared;
    if (!state)
        state = &shared;
    if (!bytes)
        return mbrtowc(NULL, "", 1, state);
    for (size_t used = 1; used <= size; used++) {
        bool valid = absorb(state, bytes[used - 1]);
        if (valid && state->__missing)
            continue;
        unsigned c = state->__value;
        valid = valid && is_character(c) && encoded_size(c) == state->__length;
        *state = (mbstate_t){0};
        if (!valid) {
            errno = EILSEQ;
            return INVALID;
        }
        if (result)
            *result = c;
        return c ? used : 0;
    }
    return INCOMPLETE;
}

int mbsinit(const mbstate_t *state) { return !state || (!state->__missing && !state->__value); }
