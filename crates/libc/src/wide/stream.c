// Wide characters on streams. A stream's orientation is recorded but restricts nothing.
#include "../stdio/stream.h"
#include "utf8.h"

int fwide(FILE *stream, int orientation) {
    if (!stream->orientation)
        stream->orientation = (orientation > 0) - (orientation < 0);
    return stream->orientation;
}

wint_t fgetwc(FILE *stream) {
    fwide(stream, 1);
    mbstate_t state = {0};
    wchar_t c;
    size_t used = INCOMPLETE;
    for (char byte; used == INCOMPLETE && __fxa_stream_read(stream, &byte, 1);)
        used = mbrtowc(&c, &byte, 1, &state);
    if (used == INVALID || !mbsinit(&state)) {
        errno = EILSEQ;
        stream->failed = true;
    }
    return used <= 1 ? (wint_t)c : WEOF;
}

wint_t ungetwc(wint_t c, FILE *stream) {
    char bytes[MB_LEN_MAX];
    size_t size = c == WEOF ? 0 : __fxa_encode_utf8(bytes, c);
    if (!size || size > sizeof stream->pushed - stream->pushed_count)
        return WEOF;
    while (size)
        ungetc((unsigned char)bytes[--size], stream);
    return c;
}

wchar_t *fgetws(wchar_t *line, int room, FILE *stream) {
    int length = 0;
    wint_t c = 0;
    while (length + 1 < room && c != L'\n' && (c = fgetwc(stream)) != WEOF)
        line[length++] = c;
    if (room <= 0 || (c == WEOF && (length == 0 || !stream->at_end)))
        return NULL;
    line[length] = L'\0';
    return line;
}

wint_t fputwc(wchar_t c, FILE *stream) {
    fwide(stream, 1);
    char bytes[MB_LEN_MAX];
    size_t size = __fxa_encode_utf8(bytes, c);
    stream->failed |= size == 0;
    return size && __fxa_stream_write(stream, bytes, size) == size ? (wint_t)c : WEOF;
}

int fputws(const wchar_t *string, FILE *stream) {
    for (; *string; string++)
        if (fputwc(*string, stream) == WEOF)
            return EOF;
    return 1;
}

wint_t getwc(FILE *stream) { return fgetwc(stream); }
wint_t getwchar(void) { return fgetwc(stdin); }
wint_t putwc(wchar_t c, FILE *stream) { return fputwc(c, stream); }
wint_t putwchar(wchar_t c) { return fputwc(c, stdout); }
