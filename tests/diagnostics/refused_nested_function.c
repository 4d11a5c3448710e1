// Nested functions are refused by name.
// status: 1

int main(void) {
    int inner(void) { return 0; }
    return inner();
}
