// Operands of the wrong type.
// status: 1

struct pair { int a, b : 3; };
struct hidden;
void nothing(void);
int two(int, int);

int main(void) {
    const int fixed = 1;
    struct pair pair = 3;
    int cells[2], *pointer = &pair.b;
    fixed = 2;
    cells = pointer;
    pointer * 2;
    1.5 % 2;
    two(1);
    two(pair, nothing());
    fixed();
    sizeof(struct hidden);
    (double)pointer;
    return pair ? 1 : 0;
}
