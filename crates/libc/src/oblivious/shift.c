// A barrel shifter: a shift by a secret distance, as one conditional shift for each of its bits.
#include "../string/chunk.h"
#include "oblivious.h"

void __fxa_shift_down(void *array, size_t size, size_t distance, size_t count) {
    if (count >= size)
        return;
    // The longest step is first, since each step leaves fewer bytes that the later ones can need.
    for (size_t step = (size_t)1 << (31 - __builtin_clz(size - count)); step; step /= 2) {
        char *near = array, *far = near + step;
        size_t moves = distance & step, needed = smaller(count + step - 1, size - step);
        for (size_t i = 0; i < needed; i += CHUNK) {
            uint64_t kept = load_chunk(near + i), moved = load_chunk(far + i);
            store_chunk(near + i, moves ? moved : kept);
        }
    }
}
