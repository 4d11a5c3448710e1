// The source of the sample program and jobs. It is small, and still uses input, output, data and calls.
static const char digits[] = "0123456789abcdef";
static unsigned counts[4];

__attribute__((noinline)) static void print(unsigned number) {
    __fxa_out(1, digits[number % 16]);
}

static void count(int byte) { counts[byte % 4]++; }

int main(void) {
    for (int byte; (byte = __fxa_in(0)) >= 0; print(byte))
        count(byte);
    return counts[1];
}
