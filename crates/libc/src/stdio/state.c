// A stream's indicators, its descriptor and its closing.
#include "stream.h"

int feof(FILE *stream) { return stream->at_end; }
int ferror(FILE *stream) { return stream->failed; }
void clearerr(FILE *stream) { stream->at_end = stream->failed = false; }
int fileno(FILE *stream) { return stream->channel ? descriptor_of(stream) : fail_with(EBADF); }

// No stream has a buffer, so none has anything to flush or to set.
int fflush(FILE *stream) { return !stream || stream->channel ? 0 : fail_with(EBADF); }
void setbuf(FILE *, char *) {}

int setvbuf(FILE *, char *, int mode, size_t) {
    return mode == _IOFBF || mode == _IOLBF || mode == _IONBF ? 0 : fail_with(EINVAL);
}

FILE *__fxa_stream_of(int descriptor) {
    if (descriptor >= 0 && descriptor < FOPEN_MAX && __fxa_streams[descriptor].channel)
        return &__fxa_streams[descriptor];
    errno = EBADF;
    return NULL;
}

FILE *__fxa_unused_stream(void) {
    for (FILE *stream = __fxa_streams; stream < __fxa_streams + FOPEN_MAX; stream++)
        if (!stream->channel)
            return stream;
    errno = EMFILE;
    return NULL;
}

void __fxa_attach(FILE *stream, struct channel *channel) {
    struct channel *old = stream->channel;
    if (channel)
        channel->descriptors++;
    if (old && old->destroy && --old->descriptors == 0)
        old->destroy(old);
    *stream = (FILE){.channel = channel};
}

int fclose(FILE *stream) {
    if (!stream->channel)
        return fail_with(EBADF);
    __fxa_attach(stream, NULL);
    return 0;
}
