// Pointers: builds a search tree, threads it into a list, and walks that.
// size: 2000

#include "kernel.h"

static struct Node {
    struct Node *left, *right;
    unsigned key;
} *nodes;

static void prepare(unsigned size) { nodes = allocate(size, sizeof *nodes); }

static void insert(struct Node **link, struct Node *node) {
    while (*link)
        link = node->key < (*link)->key ? &(*link)->left : &(*link)->right;
    *link = node;
}

static struct Node *flatten(struct Node *tree, struct Node *rest) {
    for (; tree; tree = tree->left) {
        tree->right = flatten(tree->right, rest);
        rest = tree;
    }
    return rest;
}

static unsigned run(unsigned size, unsigned seed) {
    struct Node *root = NULL;
    for (unsigned i = 0; i < size; i++) {
        nodes[i] = (struct Node){NULL, NULL, next_random(&seed)};
        insert(&root, &nodes[i]);
    }
    unsigned checksum = 0;
    for (const struct Node *node = flatten(root, NULL); node; node = node->right)
        checksum = checksum * 3 + node->key;
    return checksum;
}
