// The format string of scanf, and its conversions.
#include "scan.h"
#include "../wide/utf8.h"
#include "length.h"
#include <stdio.h>
#include <string.h>

struct scan {
    struct scanner *in;
    bool wide;
    const char *format;
};

struct directive {
    void *target; // null if the value is discarded
    int width;    // 0 if none is given
    enum length length;
    char letter;
    const char *set; // for %[, what follows the bracket
};

static int next_in_format(const struct scan *scan, const char **format) {
    wchar_t c = (unsigned char)**format;
    if (!scan->wide || c < 0x80) {
        ++*format;
        return c;
    }
    *format += mbrtowc(&c, *format, MB_LEN_MAX, &(mbstate_t){0});
    return c;
}

// Tests a character against a scan set. A bracket that comes first is a member, and so is a hyphen
// that comes first or last.
static bool set_contains(const struct scan *scan, const char *set, int c) {
    bool negated = *set == '^';
    set += negated;
    do {
        int first = next_in_format(scan, &set), last = first;
        if (set[0] == '-' && set[1] != ']') {
            set++;
            last = next_in_format(scan, &set);
        }
        if (first <= last ? first <= c && c <= last : c == first || c == '-' || c == last)
            return !negated;
    } while (*set != ']');
    return negated;
}

static bool belongs(const struct scan *scan, const struct directive *directive, int c) {
    if (c == END_OF_INPUT)
        return false;
    if (directive->letter == '[')
        return set_contains(scan, directive->set, c);
    return directive->letter == 'c' || !is_space(c);
}

// Stores a character of input, converting between bytes and wide characters if the target needs it.
static bool store_character(const struct scan *scan, struct directive *directive, int c,
                            mbstate_t *state) {
    char *bytes = directive->target, byte = c;
    wchar_t *characters = directive->target;
    if (directive->length != LENGTH_LONG) {
        *bytes = byte;
        size_t size = scan->wide ? __fxa_encode_utf8(bytes, c) : 1;
        directive->target = bytes + size;
        return size;
    }
    *characters = c;
    size_t used = scan->wide ? 1 : mbrtowc(characters, &byte, 1, state);
    directive->target = characters + (used != INCOMPLETE);
    return used != INVALID;
}

static enum outcome scan_text(const struct scan *scan, struct directive *directive) {
    struct scanner *in = scan->in;
    size_t start = in->consumed;
    mbstate_t state = {0};
    for (; belongs(scan, directive, peek(in)); advance(in)) {
        if (directive->target && !store_character(scan, directive, peek(in), &state))
            return NO_INPUT;
        // The width of a wide target counts characters, so a byte that leaves one unfinished is
        // free.
        if (!mbsinit(&state) && directive->width)
            in->limit++;
    }
    if (in->consumed == start)
        return MISMATCHED;
    if (directive->target && directive->letter != 'c' &&
        !store_character(scan, directive, '\0', &state))
        return NO_INPUT;
    return MATCHED;
}

// Having gone past the end of a number, as in "1e+", is a mismatch: a stream cannot go back so far.
static bool is_whole_number(const struct scanner *in) {
    return in->matched == in->consumed && in->matched;
}

static enum outcome scan_integer(struct scanner *in, const struct directive *directive, int base) {
    uint64_t largest = directive->length == LENGTH_LONG_LONG ? UINT64_MAX : UINT32_MAX;
    bool is_signed = directive->letter == 'd' || directive->letter == 'i';
    uint64_t value = __fxa_scan_integer(in, base, largest >> is_signed);
    if (!is_whole_number(in))
        return MISMATCHED;
    if (directive->target)
        store_integer(directive->target, directive->length, value);
    return MATCHED;
}

static enum outcome scan_pointer(struct scanner *in, const struct directive *directive) {
    if (peek(in) != '(')
        return scan_integer(in, directive, 16);
    for (const char *null = "(nil)"; *null; null++)
        if (!accept(in, *null))
            return MISMATCHED;
    if (directive->target)
        *(void **)directive->target = NULL;
    return MATCHED;
}

static enum outcome scan_real(struct scanner *in, const struct directive *directive) {
    bool single = directive->length < LENGTH_LONG;
    double value = __fxa_scan_real(in, single ? SINGLE : DOUBLE);
    if (!is_whole_number(in))
        return MISMATCHED;
    if (directive->target && single)
        *(float *)directive->target = value;
    else if (directive->target)
        *(double *)directive->target = value;
    return MATCHED;
}

static enum outcome scan_field(const struct scan *scan, struct directive *directive) {
    switch (directive->letter) {
    case 'i': return scan_integer(scan->in, directive, 0);
    case 'o': return scan_integer(scan->in, directive, 8);
    case 'd':
    case 'u': return scan_integer(scan->in, directive, 10);
    case 'x':
    case 'X': return scan_integer(scan->in, directive, 16);
    case 'p': return scan_pointer(scan->in, directive);
    case 'c':
    case 's':
    case '[': return scan_text(scan, directive);
    default:
        return strchr("aAeEfFgG", directive->letter) ? scan_real(scan->in, directive) : MISMATCHED;
    }
}

static enum outcome convert(const struct scan *scan, struct directive *directive) {
    struct scanner *in = scan->in;
    if (directive->letter == 'n') {
        if (directive->target)
            store_integer(directive->target, directive->length, in->consumed);
        return MATCHED;
    }
    if (directive->letter != 'c' && directive->letter != '[')
        skip_space(in);
    if (peek(in) == END_OF_INPUT)
        return NO_INPUT;
    if (directive->letter == 'c' && !directive->width)
        directive->width = 1;
    if (directive->width)
        in->limit = in->consumed + directive->width;
    in->matched = 0;
    enum outcome outcome = scan_field(scan, directive);
    in->limit = SIZE_MAX;
    return outcome;
}

// Reads a directive from after its '%'. Returns whether it is complete.
static bool parse_directive(struct scan *scan, struct directive *directive, va_list *arguments) {
    bool discarded = *scan->format == '*';
    scan->format += discarded;
    directive->width = parse_count(&scan->format);
    directive->length = parse_length(&scan->format);
    directive->letter = *scan->format++;
    directive->set = scan->format;
    if (!directive->letter ||
        (directive->letter == '[' && !(scan->format = skip_set(scan->format))))
        return false;
    directive->target = discarded ? NULL : va_arg(*arguments, void *);
    return true;
}

static enum outcome match_literal(struct scanner *in, int c) {
    if (peek(in) != c)
        return peek(in) == END_OF_INPUT ? NO_INPUT : MISMATCHED;
    advance(in);
    return MATCHED;
}

int __fxa_scan(struct scanner *in, bool wide, const char *format, va_list given) {
    va_list arguments;
    va_copy(arguments, given);
    struct scan scan = {in, wide, format};
    enum outcome outcome = MATCHED;
    int stored = 0;
    while (outcome == MATCHED && *scan.format) {
        int c = next_in_format(&scan, &scan.format);
        struct directive directive;
        if (is_space(c)) {
            skip_space(in);
        } else if (c != '%') {
            outcome = match_literal(in, c);
        } else if (*scan.format == '%') {
            skip_space(in);
            outcome = match_literal(in, *scan.format++);
        } else if (parse_directive(&scan, &directive, &arguments)) {
            outcome = convert(&scan, &directive);
            stored += outcome == MATCHED && directive.target && directive.letter != 'n';
        } else {
            outcome = MISMATCHED;
        }
    }
    va_end(arguments);
    return outcome == NO_INPUT && !stored ? EOF : stored;
}
