// K&R definitions, implicit `int` and calls without a declaration.
// flags: -std=gnu89 -w

static count;

float half(x) float x; { return x / 2; }

narrow(c, s, rest) unsigned char c; register short s; { return c + s + rest; }

int prototyped(char, float);
int prototyped(c, f) char c; float f; { return c * f; }

apply(f, text) int f(); char text[]; { return f(text[0], text[1], sizeof text); }

main() {
    count = later(3);
    printf("%g %d %d %d %d\n", half(5.0), narrow(0x1ff, 0x1ffff, 1), prototyped(3, 2.5), apply(narrow, "ab"), count);
    exit(strlen("four") - 4);
}

later(n) { return n + 1; }
