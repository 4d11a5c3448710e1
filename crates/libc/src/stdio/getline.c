// Reading a line of any length into the heap.
#include "stream.h"
#include <stdlib.h>

enum { FIRST_CAPACITY = 120 };

ssize_t getdelim(char **line, size_t *capacity, int delimiter, FILE *stream) {
    if (!line || !capacity)
        return fail_with(EINVAL);
    if (!*line)
        *capacity = 0;
    size_t length = 0;
    int c;
    do {
        if (length + sizeof "c" > *capacity) {
            size_t larger = length < FIRST_CAPACITY / 2 ? FIRST_CAPACITY : 2 * length;
            char *moved = realloc(*line, larger);
            if (!moved)
                return -1;
            *line = moved;
            *capacity = larger;
        }
        if ((c = fgetc(stream)) != EOF)
            (*line)[length++] = c;
    } while (c != EOF && c != (unsigned char)delimiter);
    if (length == 0)
        return -1;
    (*line)[length] = '\0';
    return length;
}

ssize_t getline(char **line, size_t *capacity, FILE *stream) {
    return getdelim(line, capacity, '\n', stream);
}
