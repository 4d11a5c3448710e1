// Writing one field of one record of an array leaves every other field and record as it was.

#include "../support.h"

struct Record { int id; char grade; short marks[2]; double score; };

static struct Record records[6];

static NOINLINE void promote(struct Record *record) { record->grade--; }

int main(void) {
    for (int i = 0; i < 6; i++)
        records[i] = (struct Record){i, 'F', {i, -i}, i * 0.5};
    for (int turn = 0; turn < 12; turn++) {
        int i = next_random() % 6;
        switch (turn % 4) {
        case 0: records[i].id += 100; break;
        case 1: promote(&records[i]); break;
        case 2: records[i].marks[i % 2] *= 9; break;
        case 3: records[i].score += records[5 - i].id; break;
        }
    }
    for (struct Record *r = records; r < records + 6; r++)
        printf("%d %c %d %d %d\n", r->id, r->grade, r->marks[0], r->marks[1], (int)(r->score * 2));
    return 0;
}
