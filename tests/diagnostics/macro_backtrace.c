// An error within macros shows the use, and then each macro on the way.
// status: 1

#define FIELD(record) (record).size
#define DOUBLED(record) (2 * FIELD(record))
#define BROKEN(x) x + undeclared
#define OUTER BROKEN(1)

int main(void) {
    int number = DOUBLED(7);
    return OUTER;
}
