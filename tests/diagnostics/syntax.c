// Syntax errors, each reported once, with the parser back in step after it.
// status: 1

int missing_semicolon(void) {
    int a = 1
    return a;
}

int unbalanced(int a) {
    if (a > (1 + 2) { return 1; }
    return a +;
}

struct broken { int a b; int c; };

int main(void) {
    struct broken fine = {.c = 1};
    return fine.c @ 2;
}
