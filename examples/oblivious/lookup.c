// A private table lookup: finds the price of a secret part number by binary search. Each subscript
// is secret, so it reads the whole table, and the search always takes as long as its longest.
#include <fxa.h>
#include <stdint.h>
#include <stdio.h>

enum { PARTS = 24 };

static const struct part {
    uint8_t number;
    int cents;
} catalogue[PARTS] = {
    {3, 1250},  {11, 399},   {19, 8400},  {24, 15},   {37, 2200},  {41, 675},
    {58, 1999}, {60, 45000}, {72, 80},    {85, 3150}, {99, 540},   {104, 12},
    {117, 960}, {128, 7325}, {133, 205},  {149, 18},  {160, 6100}, {171, 333},
    {186, 49},  {197, 2875}, {210, 1040}, {222, 799}, {238, 5600}, {251, 128},
};

static const struct part *find(int number) {
    int low = 0, high = PARTS;
#pragma fxa bound 5
    while (low < high) {
        int middle = (low + high) / 2;
        if (catalogue[middle].number == number)
            return &catalogue[middle];
        if (catalogue[middle].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

int main(void) {
    uint8_t number;
    fxa_read(&number, sizeof number);
    const struct part *part = find(number);
    if (part)
        printf("part %d costs %d.%02d\n", number, part->cents / 100, part->cents % 100);
    else
        printf("there is no part %d\n", number);
    return 0;
}
