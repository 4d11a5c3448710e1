// Many bytes between memory and a stream.
#ifndef BLOCKS_H
#define BLOCKS_H

#include "runtime.h"
#include <stdint.h>

// Each moves at most `size` bytes and returns how many, which is none only at the end of the input.
// The compiler makes each of them one instruction where it can: see blocks.rs.
size_t __fxa_block_from_stdin(void *to, size_t size);
size_t __fxa_block_from_files(void *to, size_t size);
size_t __fxa_block_to_stdout(const void *from, size_t size);
size_t __fxa_block_to_stderr(const void *from, size_t size);
size_t __fxa_block_to_files(const void *from, size_t size);

// Only the compiler defines this.
void __fxa_seek_files(uint64_t position);

// A block instruction costs an engine about as much as this many single bytes.
enum { SHORT_BLOCK = 24 };

#define RETURN_AFTER_READING(stream, to, size)                                                     \
    for (size_t i = 0; i < size; i++) {                                                            \
        int byte = __fxa_in(stream);                                                               \
        if (byte < 0)                                                                              \
            return i;                                                                              \
        ((char *)to)[i] = byte;                                                                    \
    }                                                                                              \
    return size

#define RETURN_AFTER_WRITING(stream, from, size)                                                   \
    for (size_t i = 0; i < size; i++)                                                              \
        __fxa_out(stream, ((const unsigned char *)from)[i]);                                       \
    return size

// Moves all the bytes, unless the input ends first, and returns how many.
#define RETURN_AFTER_BLOCKS(move, bytes, size)                                                     \
    size_t done = 0;                                                                               \
    for (size_t moved = 1; moved && done < size; done += moved)                                    \
        moved = move((char *)bytes + done, size - done);                                           \
    return done

#endif
