// Specifiers and array declarators that the grammar allows, in declarations that they do not suit.
// status: 1

restrict int number;
void (*restrict callback)(void);
_Atomic(int[2]) pair;
_Alignas(2) int loose;
typedef _Alignas(8) int wide;
int cells[static 3];
void rows(int grid[2][const 3]);
void defined(int row[*]) {}
struct member { inline int a; _Alignas(4) int bits : 3; };
struct empty { int rest[]; };

void block(int n, struct member m) {
    int unknown[*];
    _Thread_local int counter;
    typedef int row[n];
    typedef int row[n];
    typeof(m.bits) copy;
    _Generic(n, long: 1, long: 2, int: 3);
    1lL;
}
