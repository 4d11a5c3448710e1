// Inline assembly is refused by name.
// status: 1

int main(void) { __asm__("nop"); }
