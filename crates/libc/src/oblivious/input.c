// A queue whose head is secret, at a cost of O(log n) for each byte that could be consumed.
//
// The loaded input is the top of a stack of windows. Each holds two blocks, and a block is half the
// size of those in the window above. A window is filled with the block that the position is in, and
// the next. So it holds all that can be read until a block's worth more could have been consumed,
// which a public clock tells. It is then filled again from the window above, where its two blocks are
// in one of only three places:
//
//     above   | a | b | c | d |
//     below   | a | b |  or  | b | c |  or  | c | d |
//
// A window of 2B bytes is filled once in B ticks, so each level costs the same for each tick.
#include "input.h"
#include "../runtime/runtime.h"
#include "../string/chunk.h"

enum {
    LEAST_BLOCK = 16,
    // The first fields may be long, since a program that reads few can afford that.
    LEAST_FIELD = 64,
    FIRST_FIELD = 1 << 18,
    LINE = 1024,
};

struct place __fxa_standard_place;
struct reader __fxa_readers = {.stream = &__fxa_streams[0], .place = &__fxa_standard_place};
unsigned char *__fxa_loaded;
__attribute__((fxa_secret)) size_t __fxa_some_secret;

static unsigned char *peeked;
static size_t top; // the level of the loaded input

static inline size_t block_at(size_t level) { return (size_t)LEAST_BLOCK << level; }

// The lowest level whose blocks hold that many bytes.
static inline size_t level_for(size_t count) {
    return count <= LEAST_BLOCK ? 0 : __builtin_clz(LEAST_BLOCK - 1) - __builtin_clz(count - 1);
}

unsigned char *__fxa_new_windows(void) { return __fxa_must_allocate(2 * block_at(top)); }

[[gnu::constructor(LOADING)]]
static void load_input(void) {
    if (!IS_POSITION_SECRET)
        return;
    size_t size = 0;
    // The files have asked for their room already.
    top = level_for(__fxa_loaded_size + MOST_PUSHED + 1);
    for (;; top++) {
        unsigned char *moved = __fxa_must_allocate(2 * block_at(top));
        for (size_t i = 0; i < size; i += CHUNK)
            store_chunk(moved + i, load_chunk(__fxa_loaded + i));
        __fxa_loaded = moved;
        size_t room = block_at(top) - (__fxa_loaded_size + MOST_PUSHED + 1);
        while (size < room && __fxa_more(STREAM_STDIN))
            moved[size++] = __fxa_in(STREAM_STDIN);
        if (!__fxa_more(STREAM_STDIN))
            break;
    }
    __fxa_loaded[size] = '\0';
    __fxa_standard_place.end = size;
    __fxa_loaded_size += size;
    __fxa_readers.windows = __fxa_new_windows();
    peeked = __fxa_must_allocate(MOST_PUSHED + 2 * block_at(top) + SHIFT_SLACK);
    // A loop that reads may turn once for each byte, and once more to find the end.
    __fxa_bound_reading_loops(__fxa_loaded_size + 1);
}

static inline unsigned char *window_at(const struct reader *reader, size_t level) {
    return level == top ? __fxa_loaded : reader->windows + 2 * (block_at(level) - LEAST_BLOCK);
}

static void fill(struct reader *reader, size_t level) {
    struct place *place = reader->place;
    size_t block = block_at(level), start = place->position & -block;
    size_t offset = start - place->starts[(level + 1) % MOST_LEVELS], by_one = offset & block, by_two = offset & 2 * block;
    unsigned char *to = window_at(reader, level);
    const unsigned char *from = window_at(reader, level + 1);
    for (unsigned char *end = to + block; to < end; to += CHUNK, from += CHUNK) {
        uint64_t a = load_chunk(from), b = load_chunk(from + block);
        uint64_t c = load_chunk(from + 2 * block), d = load_chunk(from + 3 * block);
        store_chunk(to, by_two ? c : by_one ? b : a);
        store_chunk(to + block, by_two ? d : by_one ? c : b);
    }
    place->starts[level % MOST_LEVELS] = start;
    reader->expiries[level % MOST_LEVELS] = reader->clock + block;
}

// Makes the window at `level` hold the next `count` bytes, and lets the clock run past them.
static void prepare(struct reader *reader, size_t level, size_t count) {
    size_t fresh = level;
    for (size_t needed = count; fresh < top && reader->clock + needed > reader->expiries[fresh % MOST_LEVELS];)
        needed = block_at(fresh++);
    while (fresh > level)
        fill(reader, --fresh);
    reader->clock += count;
}

void __fxa_forget_windows(FILE *stream) {
    __fxa_unguarded();
    for (struct reader *reader = &__fxa_readers; reader; reader = reader->next)
        if (may_hold(reader->stream == stream))
            for (size_t level = 0; level < MOST_LEVELS; level++)
                reader->expiries[level] = 0;
}

const unsigned char *__fxa_peek(FILE *stream, size_t count) {
    __fxa_unguarded();
    if (__fxa_is_unrolled())
        __fxa_refuse_secret_position();
    size_t level = level_for(count), size = 2 * block_at(level), offset = 0, pushed_count = 0;
    unsigned char *bytes = peeked + MOST_PUSHED;
    *bytes = '\0'; // for a stream that has no reader
    for (struct reader *reader = &__fxa_readers; reader; reader = reader->next) {
        if (!may_hold(reader->stream == stream))
            continue;
        prepare(reader, level, count);
        if (reader->stream != stream)
            continue;
        const unsigned char *window = window_at(reader, level);
        for (size_t i = 0; i < size; i += CHUNK)
            store_chunk(bytes + i, load_chunk(window + i));
        store_chunk(peeked, load_chunk(reader->place->pushed));
        offset = reader->place->position - reader->place->starts[level % MOST_LEVELS];
        pushed_count = reader->place->pushed_count;
    }
    __fxa_shift_down(bytes, size, offset, count);
    // This makes the position secret, in a program that reads under no secret condition.
    note_read(__fxa_some_secret);
    if (!may_hold(pushed_count))
        return bytes;
    __fxa_shift_down(peeked, MOST_PUSHED + count, MOST_PUSHED - pushed_count, count);
    return peeked;
}

void __fxa_consume(FILE *stream, size_t count, bool looked_on) {
    WITH_READER(reader, stream) {
        struct place *place = reader->place;
        size_t pushed = smaller(count, place->pushed_count);
        if (place->pushed_count)
            place->pushed_count -= pushed;
        place->position += count - pushed;
        reader->stream->at_end |= looked_on & (place->position == place->end) & !place->pushed_count;
    }
}

size_t __fxa_unread(FILE *stream) {
    size_t count = 0;
    WITH_READER(reader, stream)
        count = reader->place->end - reader->place->position + reader->place->pushed_count;
    return count;
}

size_t __fxa_field_limit(void) {
    __fxa_unguarded();
    static size_t fields;
    fields += fields < FIRST_FIELD;
    return peekable(larger(FIRST_FIELD / fields, adjustable(LEAST_FIELD)));
}

size_t __fxa_line_limit(void) { return peekable(adjustable(LINE)); }
