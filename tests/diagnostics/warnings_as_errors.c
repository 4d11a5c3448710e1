// -Werror stops the compilation at a warning.
// status: 1
// flags: -Werror

int main(void) { return; }
