#include "scan.h"
#include "../format/scan.h"
#include "../wide/utf8.h"
#include "input.h"
#include "parse.h"
#include <string.h>

#define THIS_SCANNER scan, source, is_string

static size_t unread(SCANNER) {
    return is_string ? scan->length - scan->consumed : __fxa_unread(source);
}

// What comes next: all of a string, or the next `size` bytes of a stream.
static struct text look_ahead(SCANNER, size_t size) {
    if (!is_string)
        return (struct text){__fxa_peek(source, size), .size = size, .end = SIZE_MAX};
    const char *base = __fxa_scan_base(source);
    size_t start = (const char *)source - base + scan->consumed;
    return (struct text){base, .size = __fxa_scan_extent(source), .start = start, .end = SIZE_MAX};
}

// The directive `looked_on` if it had to see the byte after those that it consumed.
static void move_on(SCANNER, size_t count, bool looked_on) {
    scan->consumed += count;
    if (!is_string)
        __fxa_consume(source, count, looked_on);
}

// A field with no width ends where the input says, which on a stream may be further than was seen.
static void move_past_field(SCANNER, const struct text *text, size_t width) {
    overrun_if(!is_string && !width && text->consumed == text->size);
    move_on(THIS_SCANNER, text->consumed, !width | (text->consumed < width));
}

void __fxa_scan_start(SCANNER) {
    *scan = (struct scan){.length = is_string ? strlen(source) : 0, .outcome = MATCHED};
}

int __fxa_scan_finish(SCANNER) {
    return scan->outcome == NO_INPUT && !scan->stored ? EOF : scan->stored;
}

static void match_space(SCANNER) {
    struct text text = look_ahead(THIS_SCANNER, is_string ? 0 : __fxa_field_limit());
    unsigned leading = 1;
    size_t count = 0;
    for (size_t i = 0; i < text.size && may_hold(leading); i++)
        count += leading &= is_space(character_at(&text, i)) | (i < text.start);
    text.consumed = count - text.start;
    move_past_field(THIS_SCANNER, &text, 0);
}

static void match_literal(SCANNER, int byte) {
    struct text text = look_ahead(THIS_SCANNER, 1);
    bool is_over = !unread(THIS_SCANNER), matches = character_at(&text, text.start) == (unsigned)byte;
    scan->outcome = is_over ? NO_INPUT : matches ? MATCHED : MISMATCHED;
    move_on(THIS_SCANNER, !is_over & matches, is_over | !matches);
}

// The text in which to find a number. A width does not count the white space before it.
static struct text number_text(SCANNER, size_t width) {
    if (!width)
        return look_ahead(THIS_SCANNER, is_string ? 0 : __fxa_field_limit());
    match_space(THIS_SCANNER);
    struct text text = look_ahead(THIS_SCANNER, is_string ? 0 : peekable(width));
    text.end = text.start + width;
    return text;
}

// Consumes a number, and returns whether to store it. Having gone past its end, as in "1e+", is a
// mismatch, as it is for the usual scanf.
static bool accept_number(SCANNER, const struct text *text, void *target, size_t width) {
    bool is_whole = (text->matched == text->consumed) & (text->matched != 0);
    scan->outcome = is_whole ? MATCHED : text->spaces == unread(THIS_SCANNER) ? NO_INPUT : MISMATCHED;
    move_past_field(THIS_SCANNER, text, width);
    scan->stored += is_whole & (target != NULL);
    return is_whole & (target != NULL);
}

static void match_integer(SCANNER, void *target, size_t width, enum length length, int letter) {
    int base = letter == 'd' || letter == 'u' ? 10 : letter == 'i' ? 0 : letter == 'o' ? 8 : 16;
    uint64_t largest = length == LENGTH_LONG_LONG ? UINT64_MAX : UINT32_MAX;
    struct text text = number_text(THIS_SCANNER, width);
    uint64_t value = __fxa_parse_integer(&text, base, largest >> (letter == 'd' || letter == 'i'));
    if (accept_number(THIS_SCANNER, &text, target, width))
        store_integer(target, length, value);
}

static void match_real(SCANNER, void *target, size_t width, enum length length) {
    struct text text = number_text(THIS_SCANNER, width);
    double value = __fxa_parse_real(&text, length < LENGTH_LONG ? SINGLE : DOUBLE);
    if (!accept_number(THIS_SCANNER, &text, target, width))
        return;
    if (length < LENGTH_LONG)
        *(float *)target = value;
    else
        *(double *)target = value;
}

// Tests a byte against a scan set. A bracket that comes first is a member, and so is a hyphen that
// comes first or last.
static bool set_contains(const char *set, int c) {
    bool negated = *set == '^', found = false;
    set += negated;
    do {
        int first = (unsigned char)*set++, last = first;
        if (set[0] == '-' && set[1] != ']') {
            last = (unsigned char)set[1];
            set += 2;
        }
        found |= first <= last ? is_between(c, first, last) : (c == first) | (c == '-') | (c == last);
    } while (*set != ']');
    return found != negated;
}

// The most bytes that a text field may take. With no width, that is the room in its target.
static size_t text_limit(SCANNER, void *target, size_t width, bool is_wide) {
    size_t most = width ? width * (is_wide ? MB_LEN_MAX : 1) : SIZE_MAX;
    if (target)
        most = smaller(most, __fxa_extent(target));
    else if (!width && !is_string)
        most = __fxa_line_limit();
    return is_string ? smaller(most, __fxa_extent(source)) : peekable(most);
}

static void match_text(SCANNER, void *target, size_t width, enum length length, int letter,
                       const char *set) {
    if (letter == 's')
        match_space(THIS_SCANNER);
    if (letter == 'c' && !width)
        width = 1;
    bool is_wide = length == LENGTH_LONG && target, live = true, valid = true;
    size_t most = text_limit(THIS_SCANNER, target, width, is_wide), left = unread(THIS_SCANNER);
    struct text text = look_ahead(THIS_SCANNER, most);
    size_t bytes = 0, characters = 0;
    mbstate_t state = {0};
    for (size_t i = 0; i < most && may_hold(live); i++) {
        char byte = character_at(&text, smaller(text.start + i, text.size - 1));
        int c = (unsigned char)byte;
        bool belongs = letter == '[' ? set_contains(set, c) : letter == 'c' || !is_space(c);
        live &= belongs & (i < left) & (!width | (characters < width));
        if (live && is_wide) {
            size_t used = mbrtowc((wchar_t *)target + characters, &byte, 1, &state);
            live = valid = used != INVALID;
            characters += used <= 1;
        } else if (live) {
            if (target)
                ((char *)target)[i] = byte;
            characters++;
        }
        bytes += live;
    }
    // It has filled its target, or it is discarded and is too long.
    overrun_if(!width && bytes == most && (target || !is_string));
    move_on(THIS_SCANNER, bytes, !width | (characters < width));

    valid &= letter == 'c' || mbsinit(&state);
    scan->outcome = !left | !valid ? NO_INPUT : bytes ? MATCHED : MISMATCHED;
    if (scan->outcome != MATCHED || !target)
        return;
    scan->stored++;
    if (letter != 'c' && is_wide)
        ((wchar_t *)target)[characters] = 0;
    else if (letter != 'c')
        ((char *)target)[characters] = 0;
}

// Each directive has its secret condition here, apart from its work, since a local that is set under
// a condition of its own function would be secret.

[[fxa_format_piece]]
void __fxa_scan_space(SCANNER) {
    if (scan->outcome == MATCHED)
        match_space(THIS_SCANNER);
}

[[fxa_format_piece]]
void __fxa_scan_literal(SCANNER, int byte) {
    if (scan->outcome == MATCHED)
        match_literal(THIS_SCANNER, byte);
}

void __fxa_scan_count(SCANNER, void *target, size_t, enum length length, int) {
    if (scan->outcome == MATCHED && target)
        store_integer(target, length, scan->consumed);
}

[[fxa_format_piece]]
void __fxa_scan_whole_number(SCANNER, void *target, size_t width, enum length length, int letter) {
    if (scan->outcome == MATCHED)
        match_integer(THIS_SCANNER, target, width, length, letter);
}

[[fxa_format_piece]]
void __fxa_scan_real_number(SCANNER, void *target, size_t width, enum length length, int) {
    if (scan->outcome == MATCHED)
        match_real(THIS_SCANNER, target, width, length);
}

[[fxa_format_piece]]
void __fxa_scan_text(SCANNER, void *target, size_t width, enum length length, int letter,
                     const char *set) {
    if (scan->outcome == MATCHED)
        match_text(THIS_SCANNER, target, width, length, letter, set);
}
