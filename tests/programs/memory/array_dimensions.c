// Arrays of several dimensions, indexed at run time and passed as pointers to rows.

#include "../support.h"

static int cube[3][4][5];

static NOINLINE int sum_column(int rows, int (*matrix)[5], int column) {
    int sum = 0;
    for (int row = 0; row < rows; row++)
        sum += matrix[row][column];
    return sum;
}

int main(void) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 4; j++)
            for (int k = 0; k < 5; k++)
                cube[i][j][k] = 100 * i + 10 * j + k;
    printf("%d %d\n", cube[opaque(2)][opaque(1)][opaque(3)], sum_column(4, cube[opaque(1)], 2));

    int (*plane)[4][5] = cube + 1;
    printf("%d %d %d\n", (*++plane)[3][4], ***plane, (int)sizeof *plane);

    char words[3][6] = {"one", "two", "three"};
    words[opaque(1)][opaque(1)] = 'o';
    printf("%s %s %s\n", words[0], words[1], words[2]);
    return 0;
}
