// Temporary files.
#include "../files/file.h"
#include "stream.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#define PLACEHOLDER "XXXXXX"

// Replaces the end of a name with the next number that no file has taken.
static bool make_unique(char *name) {
    static unsigned serial;
    size_t length = strlen(name), width = strlen(PLACEHOLDER);
    if (length < width || strcmp(name + length - width, PLACEHOLDER)) {
        errno = EINVAL;
        return false;
    }
    int saved_errno = errno;
    struct place place;
    do {
        unsigned number = serial++;
        for (size_t i = 1; i <= width; i++, number /= 10)
            name[length - i] = '0' + number % 10;
    } while (__fxa_look_up(name, &place) && (place.file || place.is_directory));
    errno = saved_errno;
    return true;
}

char *tmpnam(char *name) {
    static char shared[L_tmpnam];
    name = strcpy(name ? name : shared, "tmp" PLACEHOLDER);
    return make_unique(name) ? name : NULL;
}

static FILE *create(const char *name) {
    return __fxa_open(__fxa_unused_stream(), name, O_RDWR | O_CREAT | O_EXCL);
}

int mkstemp(char *name) { return make_unique(name) ? descriptor_of(create(name)) : -1; }

FILE *tmpfile(void) {
    char name[L_tmpnam];
    FILE *stream = create(tmpnam(name));
    if (stream)
        __fxa_unlink(stream->channel->file);
    return stream;
}
