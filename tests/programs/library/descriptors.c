// Files by descriptor, and standard output redirected to one and back.

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

int main(void) {
    int file = open("log", O_RDWR | O_CREAT | O_TRUNC, 0600), saved = dup(STDOUT_FILENO);
    dup2(file, STDOUT_FILENO);
    printf("into the file");
    fflush(stdout);
    dup2(saved, STDOUT_FILENO);
    close(saved);

    write(file, "!", 1);
    char text[32] = "";
    printf("%ld ", (long)lseek(file, -9, SEEK_CUR));
    printf("%d %s\n", (int)read(file, text, sizeof text), text);

    struct stat status;
    ftruncate(file, 4);
    fstat(file, &status);
    printf("%ld %d %d\n", (long)status.st_size, S_ISREG(status.st_mode), isatty(file));
    stat(".", &status);
    printf("%d %d\n", S_ISDIR(status.st_mode), access("log", R_OK));

    FILE *stream = fdopen(file, "r");
    rewind(stream);
    printf("%s %d\n", fgets(text, sizeof text, stream), fileno(stream) == file);
    fclose(stream);
    int result = close(file);
    printf("%d %d\n", result, errno == EBADF);
    unlink("log");
    result = open("log", O_RDONLY);
    printf("%d %d\n", result, errno == ENOENT);
}
