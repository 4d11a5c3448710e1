// Comparing memory and strings.
#include "../locale/ascii.h"
#include "chunk.h"
#include <string.h>

static inline int difference_at(const void *left, const void *right, size_t position) {
    return ((const unsigned char *)left)[position] - ((const unsigned char *)right)[position];
}

// Marks the first byte at which the strings differ or end.
static inline uint64_t mark_parting(const char *left, const char *right) {
    uint64_t bytes = load_chunk(left);
    return (bytes ^ load_chunk(right)) | mark_zero(bytes);
}

int memcmp(const void *left, const void *right, size_t size) {
    for (size_t at = 0; at < size; at += CHUNK) {
        uint64_t marks = load_chunk((const char *)left + at) ^ load_chunk((const char *)right + at);
        if (marks) {
            at += first_marked(marks);
            return at < size ? difference_at(left, right, at) : 0;
        }
    }
    return 0;
}

int strcmp(const char *left, const char *right) {
    for (;; left += CHUNK, right += CHUNK) {
        uint64_t marks = mark_parting(left, right);
        if (marks)
            return difference_at(left, right, first_marked(marks));
    }
}

int strncmp(const char *left, const char *right, size_t limit) {
    for (size_t at = 0; at < limit; at += CHUNK) {
        uint64_t marks = mark_parting(left + at, right + at);
        if (marks) {
            at += first_marked(marks);
            return at < limit ? difference_at(left, right, at) : 0;
        }
    }
    return 0;
}

int strcoll(const char *left, const char *right) { return strcmp(left, right); }

int strncasecmp(const char *left, const char *right, size_t limit) {
    for (size_t at = 0; at < limit; at++) {
        int difference = to_lower((unsigned char)left[at]) - to_lower((unsigned char)right[at]);
        if (difference || !left[at])
            return difference;
    }
    return 0;
}

int strcasecmp(const char *left, const char *right) { return strncasecmp(left, right, SIZE_MAX); }
