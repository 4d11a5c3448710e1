// Files arriving with the job and leaving with the result. Each crosses as its name, a NUL, its
// size in four bytes, least significant first, and its contents.
#include "../runtime/blocks.h"
#include "file.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t send(const void *bytes, size_t size) {
    RETURN_AFTER_BLOCKS(__fxa_block_to_files, bytes, size);
}

static size_t receive(void *bytes, size_t size) {
    RETURN_AFTER_BLOCKS(__fxa_block_from_files, bytes, size);
}

// To go on without a file would give a wrong answer that looks right.
static void require(bool loaded) {
    if (!loaded) {
        __fxa_report("cannot load the job's files: one is too large, cut short or badly named\n");
        abort();
    }
}

void __fxa_fetch(const struct file *file, size_t position, void *to, size_t size) {
    __fxa_seek_files(file->place_in_job + position);
    require(receive(to, size) == size);
}

// A file that has only been renamed is still in the job.
static void send_from_job(const struct file *file) {
    char piece[BUFSIZ];
    for (size_t done = 0, size; done < file->size; done += size) {
        size = file->size - done < sizeof piece ? file->size - done : sizeof piece;
        __fxa_fetch(file, done, piece, size);
        send(piece, size);
    }
}

static void save_changed(void) {
    for (struct file *file = __fxa_files; file; file = file->next) {
        if (file->changed) {
            send(file->name, strlen(file->name) + 1);
            send(&file->size, sizeof file->size);
            if (file->place_in_job)
                send_from_job(file);
            else
                send(file->bytes, file->size);
        }
    }
}

// Notes the file that starts at `place` in the stream, and moves `place` past it.
static bool list_next(uint64_t *place) {
    char path[PATH_MAX], name[PATH_MAX];
    size_t length = 0, size;
    __fxa_seek_files(*place);
    for (int byte; (byte = __fxa_in(STREAM_FILES_IN)) > 0; path[length++] = byte)
        require(length < sizeof path - 1);
    path[length] = '\0';
    if (receive(&size, sizeof size) < sizeof size) {
        require(!length);
        return false;
    }
    require(size <= LONG_MAX && __fxa_normalise(path, name));
    struct file *file = __fxa_create(name);
    require(file);
    file->size = size;
    file->place_in_job = *place + length + 1 + sizeof size;
    file->changed = false;
    *place = file->place_in_job + size;
    return true;
}

void __fxa_mount(void) {
    if (__fxa_save_files)
        return;
    for (uint64_t place = 0; list_next(&place);)
        continue;
    __fxa_save_files = save_changed;
}
