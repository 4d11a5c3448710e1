// From a pointer to a member back to the struct that holds it, on the heap with a flexible array member.

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "../support.h"

struct Link { struct Link *previous, *next; };
struct Word { int length; struct Link link; char text[]; };

static struct Link head = {&head, &head};

static struct Word *word_of(struct Link *link) { return (struct Word *)((char *)link - offsetof(struct Word, link)); }

static void insert_by_length(const char *text) {
    struct Word *word = malloc(sizeof *word + strlen(text) + 1);
    word->length = strlen(strcpy(word->text, text));
    struct Link *after = head.next;
    while (after != &head && word_of(after)->length <= word->length)
        after = after->next;
    word->link = (struct Link){after->previous, after};
    after->previous->next = &word->link;
    after->previous = &word->link;
}

int main(void) {
    static const char *const words[] = {"nominal", "job", "offset", "seal", "operator", "storm", "stripe"};
    for (unsigned i = 0; i < COUNT(words); i++)
        insert_by_length(words[i]);
    for (struct Link *link = head.previous; link != &head; link = link->previous)
        printf("%d %s\n", word_of(link)->length, word_of(link)->text);
    return 0;
}
