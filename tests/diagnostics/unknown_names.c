// An unknown name is reported once, with the header or the spelling that was likely meant.
// status: 1

struct point { int column, row; };

int main(void) {
    int counter = 0;
    uint32_t total = 0;
    point origin;
    struct point at = {1, 2}, *pointer = &at;
    conuter += EOF;
    conuter++;
    total = at.colunm;
    total = pointer.row;
    total = at->row;
    puts(NULL);
    goto nowhere;
}
