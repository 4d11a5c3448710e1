// Reading a block with the same number of reads however long the input is, as --unroll needs, and
// writing one whose size is secret.
#include "oblivious.h"
#include <stdio.h>

size_t OBLIVIOUS(fread)(void *to, size_t size, size_t count, FILE *stream) {
    size_t done = 0;
    for (size_t i = 0; i < size * count; i++) {
        int byte = fgetc(stream);
        if (byte != EOF) {
            ((char *)to)[i] = byte;
            done++;
        }
    }
    return size ? done / size : 0;
}

size_t OBLIVIOUS(fwrite)(const void *from, size_t size, size_t count, FILE *stream) {
    size_t done = 0;
    for (size_t i = 0, extent = __fxa_object_extent(from); i < extent && i < size * count; i++)
        done += fputc(((const char *)from)[i], stream) != EOF;
    return size ? done / size : 0;
}
