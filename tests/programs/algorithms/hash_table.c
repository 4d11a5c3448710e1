// Counts words in an open-addressed table.

#include <string.h>

#include "../support.h"

enum { SLOTS = 16 };

static struct Slot { char word[10]; unsigned short count; } slots[SLOTS];

static struct Slot *find(const char *word) {
    unsigned hash = 2166136261;
    for (const char *c = word; *c; c++)
        hash = (hash ^ *c) * 16777619;
    while (slots[hash % SLOTS].count && strcmp(slots[hash % SLOTS].word, word))
        hash++;
    return &slots[hash % SLOTS];
}

int main(void) {
    char text[] = "the user seals the job and the operator runs the job and the user opens the result ";
    for (char *word = text, *end; (end = strchr(word, ' ')); word = end + 1) {
        *end = 0;
        struct Slot *slot = find(word);
        if (slot->count++ == 0)
            strcpy(slot->word, word);
    }
    for (int i = 0; i < SLOTS; i++)
        if (slots[i].count)
            printf("%d %s %d\n", i, slots[i].word, slots[i].count);
    return 0;
}
