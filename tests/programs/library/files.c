// Streams on files: modes, positions, pushing back, errors, renaming and removal.

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void show_file(const char *name) {
    FILE *file = fopen(name, "rb");
    if (!file) {
        printf("%s: %s\n", name, strerror(errno));
        return;
    }
    for (int c; (c = getc(file)) != EOF;)
        putchar(c ? c : '~');
    printf("| end %d, error %d\n", feof(file) != 0, ferror(file) != 0);
    fclose(file);
}

static void write_and_append(void) {
    FILE *file = fopen("notes", "w");
    fprintf(file, "%d apples\n", 12);
    fputs("second line", file);
    int c = fgetc(file);
    printf("%d %d\n", c, ferror(file) != 0);
    fclose(file);

    file = fopen(".//notes", "a");
    printf("%ld\n", ftell(file));
    rewind(file);
    fwrite("!?", 1, 2, file);
    fclose(file);
    show_file("notes");
    file = fopen("notes", "wx");
    printf("%d %d\n", !file, errno == EEXIST);
    show_file("notes/inner");
}

static void update(void) {
    FILE *file = fopen("notes", "r+");
    int count = 0;
    char text[8], *line = NULL;
    size_t capacity;
    fscanf(file, "%d", &count);
    printf("%d at %ld, ", count, ftell(file));
    ungetc('_', file);
    printf("%ld, ", ftell(file));
    printf("%s, ", fgets(text, 5, file));
    int length = getline(&line, &capacity, file);
    printf("%d %s", length, line);
    free(line);

    fpos_t mark;
    fgetpos(file, &mark);
    fseek(file, 2, SEEK_END);
    fputc('z', file);
    fsetpos(file, &mark);
    printf("%zu ", fread(text, 4, 2, file));
    printf("%zu ", fread(text, 5, 2, file));
    printf("%d\n", fseek(file, -1, SEEK_SET));
    fclose(file);
}

static void rename_and_remove(void) {
    FILE *held = fopen("notes", "r");
    printf("%d\n", rename("notes", "moved"));
    show_file("notes");
    show_file("moved");
    printf("%d ", remove("moved"));
    printf("%d %c\n", remove("moved"), getc(held));
    fclose(held);

    FILE *scratch = tmpfile();
    fputs("kept", scratch);
    rewind(scratch);
    puts(fgets((char[8]){0}, 8, scratch));
    fclose(scratch);
}

int main(void) {
    write_and_append();
    update();
    rename_and_remove();
    fflush(stdout);
    freopen("/dev/null", "w", stdout);
    return puts("unseen") == EOF;
}
