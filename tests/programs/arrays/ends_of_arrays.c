// Pointers one past the end of an inner array step back into it, and a struct's last array may run on into spare room.

#include "../support.h"

struct Packet {
    int length, data[2];
};

static struct {
    int before, items[3], after;
} boxes[2] = {{1, {2, 3, 4}, 5}, {6, {7, 8, 9}, 10}};

static union {
    struct Packet packet;
    int room[8];
} buffer;

static NOINLINE void append(struct Packet *packet, int item) { packet->data[packet->length++] = item; }

int main(void) {
    for (int box = 0; box < 2; box++) {
        int *end = &boxes[box].items[opaque(3)];
        end[-1] *= 10;
        for (int *item = end; item != boxes[box].items;)
            append(&buffer.packet, *--item);
        append(&buffer.packet, *(end - opaque(2)));
        buffer.packet.length--;
    }
    for (int i = 0; i < 8; i++)
        printf("%d\n", buffer.room[i]);
    return 0;
}
