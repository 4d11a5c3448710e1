// What the block instructions do, a byte at a time.
#include "blocks.h"

size_t __fxa_block_from_stdin(void *to, size_t size) {
    RETURN_AFTER_READING(STREAM_STDIN, to, size);
}
size_t __fxa_block_from_files(void *to, size_t size) {
    RETURN_AFTER_READING(STREAM_FILES_IN, to, size);
}
size_t __fxa_block_to_stdout(const void *from, size_t size) {
    RETURN_AFTER_WRITING(STREAM_STDOUT, from, size);
}
size_t __fxa_block_to_stderr(const void *from, size_t size) {
    RETURN_AFTER_WRITING(STREAM_STDERR, from, size);
}
size_t __fxa_block_to_files(const void *from, size_t size) {
    RETURN_AFTER_WRITING(STREAM_FILES_OUT, from, size);
}
