// Reading the files that come with the job. Their number and sizes are public. Their names are not,
// so they are all loaded behind standard input, and to open one is to take a secret position there.
#include "input.h"
#include <limits.h>
#include <string.h>

struct given_file {
    size_t name_length, size, start;
    char *name;
};

static struct given_file *files;
static size_t file_count;

// It is secret if the program may open a file.
static size_t last_opened;

// Gives one spelling for all those of a path: its parts, each followed by a slash, with no empty or
// "." part, and with ".." only at the start. `name` has room for `most` + 1 bytes, and no part is
// past `most`.
static void normalise(const char *path, size_t most, char *name) {
    size_t starts[most / 2 + 1], depth = 0; // of the parts that a ".." can cancel
    size_t end = *path == '/', start = end, dots = 0;
    name[0] = '/';
    for (size_t i = 0; i < most; i++) {
        char byte = path[i];
        size_t length = end - start;
        if (byte && byte != '/') {
            name[end++] = byte;
            dots += byte == '.';
            continue;
        }
        bool is_parent = (length == 2) & (dots == 2);
        if (is_parent && depth) {
            end = starts[--depth];
        } else if (((length == dots) & (length < 2)) | (is_parent & (*path == '/'))) {
            end = start;
        } else {
            starts[depth] = start;
            depth += !is_parent;
            name[end++] = '/';
        }
        start = end;
        dots = 0;
        if (!byte)
            break;
    }
    name[end] = '\0';
}

[[gnu::constructor(BEFORE_LOADING)]]
static void measure_files(void) {
    if (!__fxa_is_secret(last_opened))
        return;
    if (!__fxa_uses_arguments())
        for (size_t arguments = next_length(); arguments; arguments--)
            next_length();
    file_count = next_length();
    files = __fxa_must_allocate(file_count * sizeof *files);
    for (size_t i = 0; i < file_count; i++) {
        files[i].name_length = next_length();
        files[i].size = next_length();
        __fxa_loaded_size += files[i].size + 1;
    }
}

// Each crosses as its name, a NUL, its size in four bytes, and its contents.
[[gnu::constructor(AFTER_LOADING)]]
static void load_files(void) {
    if (!__fxa_is_secret(last_opened))
        return;
    size_t at = __fxa_loaded_size;
    for (struct given_file *file = files; file < files + file_count; file++) {
        size_t most = file->name_length + 1;
        char path[most];
        for (size_t i = 0; i < most; i++)
            path[i] = __fxa_in(STREAM_FILES_IN);
        normalise(path, most, file->name = __fxa_must_allocate(most + 1));
        for (size_t i = 0; i < sizeof file->size; i++)
            __fxa_in(STREAM_FILES_IN);
        __fxa_loaded[at] = '\0';
        file->start = at - file->size;
        at = file->start - 1;
        for (size_t i = 0; i < file->size; i++)
            __fxa_loaded[file->start + i] = __fxa_in(STREAM_FILES_IN);
    }
}

// Points the stream at a file. Returns whether there is one of that name.
static bool open_on(FILE *stream, const char *path, const char *mode) {
    // A file cannot be written, nor read by code that is unrolled before its size is known.
    if (__fxa_is_unrolled() || mode[0] != 'r' || mode[1] == '+' || (mode[1] && mode[2] == '+'))
        __fxa_refuse_files();
    size_t most = __fxa_extent(path), start = __fxa_loaded_size, size = 0, length = strlen(path);
    char name[most + 1];
    normalise(path, most, name);
    bool found = !strcmp(name, "/dev/null/");
    for (size_t i = 0; i < file_count; i++) {
        if (!strcmp(name, files[i].name)) {
            found = true;
            start = files[i].start;
            size = files[i].size;
        }
    }
    note_read(last_opened = __fxa_some_secret);
    if (!found || path[length - 1] == '/') {
        errno = found ? ENOTDIR : ENOENT;
        return false;
    }
    __fxa_forget_windows(stream);
    WITH_READER(reader, stream) {
        struct place *place = reader->place;
        place->position = place->start = start;
        place->end = start + size;
        place->pushed_count = place->excess = 0;
        place->is_file = true;
        clearerr(reader->stream);
    }
    return true;
}

static FILE *new_stream(void) {
    __fxa_unguarded();
    struct reader *reader = __fxa_must_allocate(sizeof *reader);
    reader->next = __fxa_readers.next;
    reader->stream = __fxa_must_allocate(sizeof(FILE));
    reader->place = __fxa_must_allocate(sizeof(struct place));
    reader->windows = __fxa_new_windows();
    reader->clock = 0;
    *reader->stream = (FILE){.channel = &__fxa_standard_input};
    *reader->place = (struct place){0};
    __fxa_readers.next = reader;
    __fxa_forget_windows(reader->stream);
    return reader->stream;
}

FILE *OBLIVIOUS(fopen)(const char *path, const char *mode) {
    FILE *stream = new_stream();
    if (!strcmp(path, "/dev/stdin"))
        return stdin;
    return open_on(stream, path, mode) ? stream : NULL;
}

FILE *OBLIVIOUS(freopen)(const char *path, const char *mode, FILE *stream) {
    if (!path)
        return stream;
    return open_on(stream, path, mode) ? stream : NULL;
}
