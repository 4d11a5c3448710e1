// Finding one string in another.
#include <stdint.h>
#include <string.h>

// Karp and Rabin's search: compare only where a rolling hash of the window matches the needle's.
static void *find_by_hash(const unsigned char *text, size_t size, const unsigned char *needle,
                          size_t length) {
    const uint64_t base = 0x9E3779B97F4A7C15; // odd, with its bits well mixed
    uint64_t wanted = 0, window = 0, leaving_weight = 1;
    for (size_t i = 0; i < length; i++) {
        wanted = wanted * base + needle[i];
        window = window * base + text[i];
        leaving_weight *= base;
    }
    for (size_t at = 0;; at++) {
        if (window == wanted && !memcmp(text + at, needle, length))
            return (void *)(text + at);
        if (at + length == size)
            return NULL;
        window = window * base + text[at + length] - leaving_weight * text[at];
    }
}

// Skipping to the first byte is fastest on ordinary text, but quadratic on repetitive text. So it
// gives way to hashing once the failed comparisons outweigh the ground covered.
void *memmem(const void *haystack, size_t size, const void *needle, size_t length) {
    if (length == 0)
        return (void *)haystack;
    if (length > size)
        return NULL;
    const unsigned char *start = haystack, *last = start + size - length;
    size_t wasted = 0;
    for (const unsigned char *at = start; (at = memchr(at, *(const char *)needle, last + 1 - at));
         at++) {
        if (!memcmp(at, needle, length))
            return (void *)at;
        wasted += 1 + length / 16;
        if (wasted > 16 + length + (at - start) / 2)
            return find_by_hash(at, start + size - at, needle, length);
    }
    return NULL;
}

// Searches windows that double in size, so that an early match never costs the whole haystack.
char *strstr(const char *haystack, const char *needle) {
    size_t length = strlen(needle);
    for (size_t stride = length + 64;; haystack += stride, stride *= 2) {
        size_t size = strnlen(haystack, stride + length);
        char *found = memmem(haystack, size, needle, length);
        if (found || size < stride + length)
            return found;
    }
}
