// Reading lines, whose length is secret.
#include "input.h"
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

// Consumes up to `limit` bytes, as far as the delimiter, and returns how many. They are among the
// `most` that have been peeked at, unless the line is too long.
static size_t take_line(FILE *stream, const unsigned char *bytes, size_t most, size_t limit,
                        int delimiter) {
    size_t end = smaller(limit, __fxa_unread(stream)), length = 0;
    unsigned is_open = 1;
    for (size_t i = 0; i < most; i++) {
        unsigned is_taken = is_open & (i < end);
        is_open &= ~is_taken | (bytes[i] != delimiter);
        length += is_taken;
    }
    overrun_if(is_open & (length < end));
    __fxa_consume(stream, length, is_open & (length < limit));
    return length;
}

static void copy_line(char *to, const unsigned char *bytes, size_t most, size_t length) {
    for (size_t i = 0; i <= most; i++)
        if (i <= length)
            to[i] = i < length ? bytes[i] : '\0';
}

char *OBLIVIOUS(fgets)(char *line, int size, FILE *stream) {
    size_t limit = size > 0 ? size - 1 : 0, most = peekable(at_most(limit, __fxa_extent(line) - 1));
    const unsigned char *bytes = __fxa_peek(stream, most);
    size_t length = take_line(stream, bytes, most, limit, '\n');
    if (size <= 0 || (limit && !length))
        return NULL;
    copy_line(line, bytes, most, length);
    return line;
}

char *OBLIVIOUS(gets)(char *line) {
    size_t most = peekable(__fxa_extent(line));
    const unsigned char *bytes = __fxa_peek(stdin, most);
    size_t length = take_line(stdin, bytes, most, SIZE_MAX, '\n');
    if (!length)
        return NULL;
    copy_line(line, bytes, most - 1, length - (bytes[length - 1] == '\n'));
    return line;
}

// Whether getline needs a new block is secret, and a new one for every call would make each storm
// over them longer. So each variable that is passed to it has one block, which is lent again and
// again. A program that keeps the block and asks for another exceeds a bound.
struct loan {
    struct loan *next;
    char **borrower;
    char *block;
    bool *is_out;
};

static struct loan *loans;

static void take_back(void *block) {
    for (struct loan *loan = loans; loan; loan = loan->next)
        if (loan->block == block)
            *loan->is_out = false;
}

static struct loan *loan_to(char **borrower, size_t size) {
    __fxa_unguarded();
    struct loan *loan = loans;
    while (loan && loan->borrower != borrower)
        loan = loan->next;
    if (loan)
        return loan;
    loan = __fxa_must_allocate(sizeof *loan);
    *loan = (struct loan){loans, borrower, __fxa_must_allocate(size), __fxa_must_allocate(1)};
    *loan->is_out = false;
    __fxa_on_free = take_back;
    return loans = loan;
}

ssize_t OBLIVIOUS(getdelim)(char **line, size_t *capacity, int delimiter, FILE *stream) {
    if (!line || !capacity)
        return fail_with(EINVAL);
    size_t most = __fxa_line_limit();
    struct loan *loan = loan_to(line, most + 1);
    const unsigned char *bytes = __fxa_peek(stream, most);
    size_t length = take_line(stream, bytes, most, SIZE_MAX, (unsigned char)delimiter);
    if (!length)
        return -1;
    if (!*line || *capacity <= length) {
        overrun_if(*loan->is_out && *line != loan->block);
        *loan->is_out = true;
        *line = loan->block;
        *capacity = most + 1;
    }
    copy_line(*line, bytes, most, length);
    return length;
}
