// The heap.
//
// Blocks lie end to end, each after a one-word header that holds its size and state. A free block
// also ends with its size, so that both neighbours can merge with it at once. Free blocks wait in
// bins by size, and a bitmap finds the next bin that is not empty. Beyond `top` there are no
// blocks.
//
// A small block that is freed is first only parked on a list for its size, unmerged, from where
// the next malloc takes it in a few instructions. Parked blocks are released before the heap grows.
#include "../runtime/runtime.h"
#include <errno.h>
#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

struct block {
    size_t header;
    struct block *next;  // in its bin or parked list; the caller's memory starts here
    struct block **link; // the pointer to it in its bin
};

enum { FREE = 1, PARKED = 2, FOLLOWS_FREE = 4 };

enum {
    HEADER = sizeof(size_t),
    ALIGNMENT = 8,
    SMALLEST = sizeof(struct block) + sizeof(size_t),
    LARGEST_PARKED = 256,
    // The heap may grow past this many parked bytes, which spreads the cost of releasing them.
    PARKED_SLACK = 16 << 10,
    // Each power of two is split among this many bins, so that up to 256 bytes each has one size.
    BIN_SPLIT_BITS = 4,
    BINS = 32 << BIN_SPLIT_BITS,
};

static struct block *parked[LARGEST_PARKED / ALIGNMENT + 1];
static size_t parked_bytes;
static struct block *bins[BINS];
static uint32_t filled_bins[BINS / 32],
    filled_words; // a bit for each bin, and for each word of those
static char *top = __fxa_heap_start + ALIGNMENT - HEADER;
static char *untouched; // nothing from here up has been written, so it reads as zero

static size_t size_of(const struct block *block) { return block->header & -ALIGNMENT; }
static struct block *after(struct block *block, size_t size) {
    return (void *)((char *)block + size);
}
static size_t *size_before(struct block *block) { return (size_t *)block - 1; }
static void *memory_of(struct block *block) { return (char *)block + HEADER; }

static struct block *block_of(void *memory) {
    struct block *block = (void *)((char *)memory - HEADER);
    if (block->header & (FREE | PARKED)) {
        __fxa_report("free or realloc of memory that is not allocated\n");
        abort();
    }
    return block;
}

// A request that cannot be met gives a size that cannot either, and does not wrap.
static size_t size_for(size_t request) {
    if (request > PTRDIFF_MAX)
        return HEAP_END;
    return request < SMALLEST - HEADER ? SMALLEST : (request + HEADER + ALIGNMENT - 1) & -ALIGNMENT;
}

static unsigned bin_for(size_t size) {
    unsigned shift = 31 - BIN_SPLIT_BITS - __builtin_clz(size);
    return (shift << BIN_SPLIT_BITS) + (size >> shift);
}

static void add_to_bin(struct block *block, size_t size) {
    unsigned bin = bin_for(size);
    block->header = size | FREE;
    *size_before(after(block, size)) = size;
    block->link = &bins[bin];
    if ((block->next = bins[bin]))
        block->next->link = &block->next;
    bins[bin] = block;
    filled_bins[bin / 32] |= 1u << bin % 32;
    filled_words |= 1u << bin / 32;
}

static void take_from_bin(struct block *block) {
    if ((*block->link = block->next)) {
        block->next->link = block->link;
        return;
    }
    unsigned bin = bin_for(size_of(block));
    if (!bins[bin] && !(filled_bins[bin / 32] &= ~(1u << bin % 32)))
        filled_words &= ~(1u << bin / 32);
}

// A free block of at least that size: the first of its own bin, or any from a later one.
static struct block *find_free(size_t size) {
    unsigned bin = bin_for(size);
    if (bins[bin] && size_of(bins[bin]) >= size)
        return bins[bin];
    unsigned word = bin / 32;
    uint32_t later = filled_bins[word] & (~1u << bin % 32);
    if (!later) {
        uint32_t later_words = filled_words & (~1u << word);
        if (!later_words)
            return NULL;
        word = __builtin_ctz(later_words);
        later = filled_bins[word];
    }
    return bins[word * 32 + __builtin_ctz(later)];
}

// Frees a block, and merges it with whatever is free on either side.
static void release(struct block *block) {
    size_t size = size_of(block);
    struct block *next = after(block, size);
    block->header |= FREE;
    if (block->header & FOLLOWS_FREE) {
        size += *size_before(block);
        block = (void *)((char *)next - size);
        take_from_bin(block);
    }
    if ((char *)next == top) {
        top = (char *)block;
        return;
    }
    if (next->header & FREE) {
        take_from_bin(next);
        size += size_of(next);
    } else {
        next->header |= FOLLOWS_FREE;
    }
    add_to_bin(block, size);
}

static void release_parked(void) {
    for (size_t i = 0; i < sizeof parked / sizeof *parked; i++) {
        while (parked[i]) {
            struct block *block = parked[i];
            parked[i] = block->next;
            release(block);
        }
    }
    parked_bytes = 0;
}

// Cuts a block in use in two, and returns the second part.
static struct block *split(struct block *block, size_t size) {
    struct block *rest = after(block, size);
    rest->header = size_of(block) - size;
    block->header -= rest->header;
    return rest;
}

static void trim(struct block *block, size_t size) {
    if (size_of(block) - size >= SMALLEST)
        release(split(block, size));
}

static void claim(struct block *block) {
    take_from_bin(block);
    block->header &= ~FREE;
    after(block, size_of(block))->header &= ~FOLLOWS_FREE;
}

static size_t room_above_top(void) { return HEAP_END - (uintptr_t)top; }

static void raise_top(size_t size) {
    top += size;
    if (top > untouched)
        untouched = top;
}

// Kept out of line, so that the common path of malloc stays short.
__attribute__((noinline)) static void *allocate(size_t size) {
    struct block *block = find_free(size);
    if (!block && (parked_bytes > PARKED_SLACK || size > room_above_top())) {
        release_parked();
        block = find_free(size);
    }
    if (block) {
        claim(block);
        trim(block, size);
    } else if (size <= room_above_top()) {
        block = (struct block *)top;
        block->header = size;
        raise_top(size);
    } else {
        errno = ENOMEM;
        return NULL;
    }
    return memory_of(block);
}

void *malloc(size_t request) {
    size_t size = size_for(request);
    if (size > LARGEST_PARKED || !parked[size / ALIGNMENT])
        return allocate(size);
    struct block *block = parked[size / ALIGNMENT];
    parked[size / ALIGNMENT] = block->next;
    parked_bytes -= size;
    block->header &= ~PARKED;
    return memory_of(block);
}

void free(void *memory) {
    if (!memory)
        return;
    struct block *block = block_of(memory);
    size_t size = size_of(block);
    if (size > LARGEST_PARKED) {
        release(block);
        return;
    }
    block->header |= PARKED;
    block->next = parked[size / ALIGNMENT];
    parked[size / ALIGNMENT] = block;
    parked_bytes += size;
}

static size_t product_or_max(size_t count, size_t size) {
    uint64_t product = (uint64_t)count * size;
    return product > SIZE_MAX ? SIZE_MAX : product;
}

void *calloc(size_t count, size_t size) {
    size_t request = product_or_max(count, size);
    char *zero_from = untouched;
    char *memory = malloc(request);
    if (memory && memory < zero_from) {
        size_t used_before = (uintptr_t)zero_from - (uintptr_t)memory;
        memset(memory, 0, request < used_before ? request : used_before);
    }
    return memory;
}

static bool grow_in_place(struct block *block, size_t size) {
    size_t missing = size - size_of(block);
    struct block *next = after(block, size_of(block));
    if ((char *)next == top) {
        if (missing > room_above_top())
            return false;
        raise_top(missing);
        block->header += missing;
        return true;
    }
    if (!(next->header & FREE) || size_of(next) < missing)
        return false;
    claim(next);
    block->header += size_of(next);
    return true;
}

void *realloc(void *memory, size_t request) {
    if (!memory)
        return malloc(request);
    if (!request) {
        free(memory);
        return NULL;
    }
    struct block *block = block_of(memory);
    size_t size = size_for(request);
    if (size <= size_of(block) || grow_in_place(block, size)) {
        trim(block, size);
        return memory;
    }
    void *moved = malloc(request);
    if (moved) {
        memcpy(moved, memory, size_of(block) - HEADER);
        free(memory);
    }
    return moved;
}

void *reallocarray(void *memory, size_t count, size_t size) {
    return realloc(memory, product_or_max(count, size));
}

static bool is_power_of_two(size_t number) { return number && !(number & (number - 1)); }

void *aligned_alloc(size_t alignment, size_t request) {
    if (!is_power_of_two(alignment)) {
        errno = EINVAL;
        return NULL;
    }
    if (alignment <= ALIGNMENT)
        return malloc(request);
    // Take enough that the part before the aligned address can be a block of its own.
    uint64_t padded = (uint64_t)size_for(request) + alignment + SMALLEST;
    char *memory = allocate(padded > PTRDIFF_MAX ? HEAP_END : padded);
    if (!memory)
        return NULL;
    size_t skipped = SMALLEST + (-((uintptr_t)memory + SMALLEST) & (alignment - 1));
    struct block *front = block_of(memory), *block = split(front, skipped);
    release(front);
    trim(block, size_for(request));
    return memory_of(block);
}

void *memalign(size_t alignment, size_t request) { return aligned_alloc(alignment, request); }

int posix_memalign(void **result, size_t alignment, size_t request) {
    if (!is_power_of_two(alignment) || alignment < sizeof(void *))
        return EINVAL;
    void *memory = aligned_alloc(alignment, request);
    if (!memory)
        return ENOMEM;
    *result = memory;
    return 0;
}

size_t malloc_usable_size(void *memory) { return memory ? size_of(block_of(memory)) - HEADER : 0; }
