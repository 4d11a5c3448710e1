// Doubtful code that gcc accepts is compiled, with warnings that can be turned off.
// flags: -Wno-multichar

#define LIMIT 1
#define LIMIT 2

int main(void) {
    const char *fixed = "text";
    char *loose = fixed;
    int *number = loose, cells[1] = {'ab', 2};
    number = 8;
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wint-conversion"
    number = 16;
#pragma GCC diagnostic pop
    return strlen(fixed) / 0;
}
