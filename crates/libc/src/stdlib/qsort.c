// Sorting, by merging: it calls the comparison least often, reads memory in order, which suits an
// encrypted cache, and keeps equal elements in their order.
#include "../string/chunk.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

// It travels as an argument, where the array schemes can see which function it is.
typedef int comparison(const void *, const void *);

struct sort {
    size_t size; // of an element
    char *scratch; // room for all the elements, or null if the heap had none
};

static inline void copy_element(char *to, const char *from, size_t size) {
    if (size == HALF_CHUNK)
        store_half(to, load_half(from));
    else if (size == CHUNK)
        store_chunk(to, load_chunk(from));
    else
        memcpy(to, from, size);
}

static void merge_through_scratch(const struct sort *sort, comparison *compare, char *start,
                                  char *middle, char *end) {
    size_t size = sort->size;
    char *left = start, *right = middle, *out = sort->scratch;
    do {
        // A mask in place of a branch, which the host could not predict.
        size_t take_right = -(size_t)(compare(left, right) > 0);
        copy_element(out, left + ((right - left) & take_right), size);
        out += size;
        right += size & take_right;
        left += size & ~take_right;
    } while ((left < middle) & (right < end));
    // What remains of the right run is in place already.
    size_t merged = out - sort->scratch;
    memmove(start + merged, left, middle - left);
    memcpy(start, sort->scratch, merged);
}

static void reverse_bytes(char *start, char *end) {
    for (; start < --end; start++) {
        char byte = *start;
        *start = *end;
        *end = byte;
    }
}

// The first element of a sorted run whose comparison with the pivot is at least `order`.
static char *partition_point(const struct sort *sort, comparison *compare, char *start, char *end,
                             const char *pivot, int order) {
    while (start < end) {
        char *probe = start + (end - start) / sort->size / 2 * sort->size;
        if (compare(probe, pivot) < order)
            start = probe + sort->size;
        else
            end = probe;
    }
    return start;
}

// Halves the longer run, finds the matching cut in the other, and exchanges the inner pieces.
static void merge_in_place(const struct sort *sort, comparison *compare, char *start, char *middle,
                           char *end) {
    size_t left = (middle - start) / sort->size, right = (end - middle) / sort->size;
    if (!left || !right || compare(middle - sort->size, middle) <= 0)
        return;
    char *left_cut = start + left / 2 * sort->size, *right_cut = middle + right / 2 * sort->size;
    if (left >= right)
        right_cut = partition_point(sort, compare, middle, end, left_cut, 0);
    else
        left_cut = partition_point(sort, compare, start, middle, right_cut, 1);
    reverse_bytes(left_cut, middle);
    reverse_bytes(middle, right_cut);
    reverse_bytes(left_cut, right_cut);
    middle = left_cut + (right_cut - middle);
    merge_in_place(sort, compare, start, left_cut, middle);
    merge_in_place(sort, compare, middle, right_cut, end);
}

// Sorts two or more elements.
static void merge_sort(const struct sort *sort, comparison *compare, char *start, size_t count) {
    size_t left = count / 2, right = count - left;
    char *middle = start + left * sort->size, *end = start + count * sort->size;
    if (left > 1)
        merge_sort(sort, compare, start, left);
    if (right > 1)
        merge_sort(sort, compare, middle, right);
    if (sort->scratch)
        merge_through_scratch(sort, compare, start, middle, end);
    else
        merge_in_place(sort, compare, start, middle, end);
}

void qsort(void *elements, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    if (count < 2 || size == 0)
        return;
    char small[512];
    int saved_errno = errno;
    struct sort sort = {size, count * size <= sizeof small ? small : malloc(count * size)};
    errno = saved_errno;
    merge_sort(&sort, compare, elements, count);
    if (sort.scratch != small)
        free(sort.scratch);
}
