// The string functions, with lengths on both sides of a multiple of eight.

#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int sign(int x) { return (x > 0) - (x < 0); }
static int place(const char *found, const char *text) { return found ? found - text : -1; }

static void compare_and_find(void) {
    static const char *const texts[] = {
        "",          "a",           "abcdefg",   "abcdefgh",
        "abcdefghi", "abcdefg\x80", "ABCDEFGHI", "abcdefghabcdefgh\1"};
    enum { COUNT = sizeof texts / sizeof *texts };
    for (int i = 0; i < COUNT; i++) {
        const char *text = texts[i];
        printf("%zu %zu %d %d %d %d:", strlen(text), strnlen(text, 8),
               place(strchr(text, 'h'), text), place(strrchr(text, 'a'), text),
               place(strchr(text, 0), text), place(strstr(text, "ghab"), text));
        for (int j = 0; j < COUNT; j++)
            printf(" %c%c%c", "<=>"[1 + sign(strcmp(text, texts[j]))],
                   "<=>"[1 + sign(strncmp(text, texts[j], 7))],
                   "<=>"[1 + sign(strcasecmp(text, texts[j]))]);
        putchar('\n');
    }
}

static void copy_and_join(void) {
    char text[24];
    memset(text, '#', sizeof text);
    strncpy(text, "abc", 5);
    printf("%s %d %c\n", text, text[4], text[5]);
    puts(strncat(strcat(text, "defgh"), "ijklm", 2));
    printf("%d %d\n", place(stpcpy(text, "12345678"), text),
           place(memccpy(text, "x:y", ':', 3), text));
    char *copy = strndup(text, 5);
    puts(copy);
    free(copy);
}

static void split(void) {
    char list[] = ",,one, two,,three ", fields[] = "a::b";
    printf("%zu %zu %zu %s\n", strspn(list, " ,"), strcspn(list, "wt"), strcspn(list, ""),
           strpbrk(list, "hw"));
    for (char *token = strtok(list, ", "); token; token = strtok(NULL, ", "))
        printf("[%s]", token);
    for (char *rest = fields; rest;)
        printf("(%s)", strsep(&rest, ":"));
    putchar('\n');
}

// Repetitive text, on which a plain search is quadratic.
static void search(void) {
    static char haystack[1500], needle[41];
    memset(haystack, 'a', sizeof haystack - 1);
    memset(needle, 'a', sizeof needle - 2);
    needle[sizeof needle - 2] = 'b';
    int missing = place(strstr(haystack, needle), haystack);
    haystack[sizeof haystack - 2] = 'b';
    printf("%d %d %d\n", missing, place(strstr(haystack, needle), haystack),
           place(strstr(haystack, ""), haystack));
}

int main(void) {
    compare_and_find();
    copy_and_join();
    split();
    search();
}
