// Eight bytes at a time. The machine loads them in one instruction from any address, and memory
// goes on for at least that much past every object, so a scan may read beyond its end.
#ifndef CHUNK_H
#define CHUNK_H

#include <stddef.h>
#include <stdint.h>

typedef uint64_t __attribute__((may_alias, aligned(1))) chunk;
typedef uint32_t __attribute__((may_alias, aligned(1))) half_chunk;

enum { CHUNK = sizeof(chunk), HALF_CHUNK = sizeof(half_chunk) };

static inline uint64_t load_chunk(const void *from) { return *(const chunk *)from; }
static inline void store_chunk(void *to, uint64_t bytes) { *(chunk *)to = bytes; }
static inline uint32_t load_half(const void *from) { return *(const half_chunk *)from; }
static inline void store_half(void *to, uint32_t bytes) { *(half_chunk *)to = bytes; }

static inline uint64_t repeated(unsigned char byte) { return byte * 0x0101010101010101ull; }

// Marks the first zero byte, if any. The borrow from it may mark later bytes as well.
static inline uint64_t mark_zero(uint64_t bytes) {
    return (bytes - repeated(0x01)) & ~bytes & repeated(0x80);
}

// The position of the first byte that has a bit set.
static inline size_t first_marked(uint64_t marks) { return (size_t)__builtin_ctzll(marks) / 8; }

#endif
