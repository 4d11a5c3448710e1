// A program needs a `main` that other files can see.
// status: 1

static int main(void) { return 0; }
