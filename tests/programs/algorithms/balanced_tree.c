// A height-balanced search tree on the heap.

#include <stdlib.h>

#include "../support.h"

typedef struct Node {
    struct Node *child[2];
    short key;
    signed char height;
} Node;

static int height(const Node *node) { return node ? node->height : 0; }

static Node *measured(Node *node) {
    int left = height(node->child[0]), right = height(node->child[1]);
    node->height = 1 + (left > right ? left : right);
    return node;
}

static Node *lift(Node *node, int side) {
    Node *top = node->child[side];
    node->child[side] = top->child[!side];
    top->child[!side] = measured(node);
    return measured(top);
}

static Node *insert(Node *node, short key) {
    if (!node) {
        node = malloc(sizeof *node);
        *node = (Node){.key = key, .height = 1};
        return node;
    }
    int side = key > node->key;
    Node *below = node->child[side] = insert(node->child[side], key);
    if (height(below) - height(node->child[!side]) < 2)
        return measured(node);
    if (height(below->child[!side]) > height(below->child[side]))
        node->child[side] = lift(below, !side);
    return lift(node, side);
}

static void drain(Node *node) {
    if (node) {
        drain(node->child[0]);
        absorb(node->key);
        drain(node->child[1]);
        free(node);
    }
}

int main(void) {
    Node *root = 0;
    for (int i = 0; i < 100; i++)
        root = insert(root, i % 2 ? i : (short)next_random());
    printf("%d %d\n", root->height, root->key);
    drain(root);
    print_digest("keys");
    return 0;
}
