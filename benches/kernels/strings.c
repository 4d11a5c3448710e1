// Strings: splits a text into words, counts them in a hash table, and finds the edit distance of neighbours.
// size: 4000

#include <string.h>

#include "kernel.h"

enum { SLOTS = 4096, LONGEST = 9 };

static char *text;
static const char *words[SLOTS];

static void prepare(unsigned size) { text = allocate(size + LONGEST + 2, 1); }

static int is_new(const char *word) {
    unsigned hash = 5381;
    for (const char *c = word; *c; c++)
        hash = hash * 33 + *c;
    for (; words[hash % SLOTS]; hash++)
        if (strcmp(words[hash % SLOTS], word) == 0)
            return 0;
    words[hash % SLOTS] = word;
    return 1;
}

static int edit_distance(const char *a, const char *b) {
    unsigned char row[LONGEST + 1];
    int length = strlen(b);
    for (int j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            int replace = diagonal + (*a != b[j - 1]);
            int extend = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replace < extend ? replace : extend;
        }
    }
    return row[length];
}

static unsigned run(unsigned size, unsigned seed) {
    char *end = text;
    for (int count = 0; end < text + size && count < SLOTS / 2; count++) {
        for (int letters = 1 + next_random(&seed) % LONGEST; letters; letters--)
            *end++ = "etaoinsh"[next_random(&seed) % 8];
        *end++ = '\0';
    }
    memset(words, 0, sizeof words);
    unsigned checksum = 0;
    const char *previous = "";
    for (const char *word = text; word < end; previous = word, word += strlen(word) + 1)
        checksum = checksum * 3 + is_new(word) + edit_distance(previous, word);
    return checksum;
}
