// Version 1 lost track of a pointer that had been an integer, and so branched on the input here.
#include <fxa.h>
#include <stdint.h>

static int cells[8];

int main(void) {
    uintptr_t address = (uintptr_t)cells + 15;
    fxa_read((int *)(address - address % 16), 1);
    while (*(int *)(address - address % 16) & 64 && cells[7]++ < 3)
        fxa_write("!", 1);
}
