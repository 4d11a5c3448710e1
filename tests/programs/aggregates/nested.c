// Arrays in structs in unions in arrays, reached with indices known only at run time.

#include "../support.h"

struct Leaf { char mark; short values[3]; };
struct Branch {
    int is_leaves;
    union {
        struct Leaf leaves[2];
        struct { long long total; float mean; } summary;
    } as;
};
static struct { char name[3]; struct Branch branches[3]; } trees[2];

int main(void) {
    for (int t = 0; t < 2; t++) {
        for (int b = 0; b < 3; b++) {
            struct Branch *branch = &trees[t].branches[b];
            branch->is_leaves = (t + b) % 2;
            if (branch->is_leaves) {
                for (int i = 0; i < 6; i++)
                    trees[t].branches[b].as.leaves[i / 3].values[i % 3] = 100 * t + 10 * b - i;
            } else {
                branch->as.summary.total = -1LL * (t + 1) * (b + 1) * 5000000000;
                branch->as.summary.mean = b + 0.5f;
            }
        }
    }
    trees[0].branches[opaque(0)] = trees[1].branches[opaque(2)];
    for (int i = 0; i < 6; i++) {
        struct Branch branch = trees[i / 3].branches[i % 3];
        if (branch.is_leaves)
            printf("leaves %d %d\n", branch.as.leaves[0].values[1], branch.as.leaves[1].values[i % 3]);
        else
            printf("summary %lld %d\n", branch.as.summary.total, (int)(branch.as.summary.mean * 2));
    }
    return 0;
}
