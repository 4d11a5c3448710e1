//! What generated programs are made of. To test something more, add a rule.
//!
//! A rule is C with holes, which the generator fills with other rules:
//!
//! | Hole | Stands for |
//! |---|---|
//! | `$V` | an `unsigned` value |
//! | `$K` | one that does not come from the input |
//! | `$W` | a place to write |
//! | `$C` | a condition, in parentheses |
//! | `$P` | a pointer to four `unsigned` words or more |
//! | `$G` | the same, to words that last until the program ends |
//! | `$S` | a string |
//! | `$B` | statements |
//! | `$L` | those of a loop whose counter is `i@` |
//! | `$H` | those that may use the four words at `h@` |
//! | `$i`, `$h` | such a counter or pointer, if one is in scope |
//! | `@` | a number that is this use of the rule's own |
//! | `` `a b c` `` | one of those words |
//!
//! Whatever fills its holes, a rule has one behaviour under `gcc -O0`, which does not depend on where
//! objects lie. So no expression has an effect beyond its own variables, and no address is printed.
//! Each line is a whole statement, or opens or closes a block, so that lines can be dropped.

/// A group of rules that can be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Feature {
    /// Pointers that pass through integers, bytes and unions, or that leave their member or row
    Tricks,
    /// Memory that is used again, and read only where it has been set
    Reuse,
    /// Calls of the C library
    Library,
    /// Reads whose length is secret, or that stand under a secret condition
    Input,
}

impl Feature {
    /// Every feature.
    pub const ALL: &[Self] = &[Self::Tricks, Self::Reuse, Self::Library, Self::Input];
}

/// Rules that share a weight among them, and the feature that they belong to.
pub struct Group {
    pub weight: usize,
    pub feature: Option<Feature>,
    pub rules: &'static [&'static str],
}

const fn plain(weight: usize, rules: &'static [&'static str]) -> Group {
    Group { weight, feature: None, rules }
}

const fn with(feature: Feature, weight: usize, rules: &'static [&'static str]) -> Group {
    Group { weight, feature: Some(feature), rules }
}

/// Something at file scope. A program has it only if a rule names it.
pub struct Global {
    pub name: &'static str,
    pub declaration: &'static str,
    /// What `main` does with it first and last.
    pub start: &'static str,
    pub end: &'static str,
}

const fn declared(name: &'static str, declaration: &'static str) -> Global {
    Global { name, declaration, start: "", end: "" }
}

const fn shown(name: &'static str, declaration: &'static str, end: &'static str) -> Global {
    Global { name, declaration, start: "", end }
}

/// Each comes after those that it names.
pub const GLOBALS: &[Global] = &[
    // It branches on every word, so a secret that the compiler has lost sight of shows in the trace.
    declared(
        "show",
        "static void show(const void *from, unsigned count) { const unsigned *w = from; fxa_write(w, 4 * count); for (unsigned i = 0; i < count; i++) if (w[i] & 1) putchar('.'); }",
    ),
    shown("words", "static unsigned words[8] = {2, 7, 1, 8};", "show(words, 8);"),
    shown("total", "static unsigned total;", "show(&total, 1);"),
    shown("wide", "static unsigned long long wide;", "fxa_write(&wide, 8);"),
    shown("grid", "static unsigned grid[3][4] = {{1, 2}, {3, 4}, {5, 6}};", "show(grid, 12);"),
    shown("pool", "static _Alignas(32) unsigned pool[16] = {9, 8, 7};", "show(pool, 16);"),
    declared("table", "static const unsigned char table[8] = {3, 1, 4, 1, 5, 9, 2, 6};"),
    declared(
        "record",
        "struct record { unsigned id, items[4]; unsigned char bytes[4]; short halves[2]; unsigned hits; };",
    ),
    shown(
        "records",
        "static struct record records[2] = {{2, {4, 5}}, {3, {6, 7}}};",
        "show(records, 16);",
    ),
    declared("link", "struct link { struct link *next; };"),
    declared("node", "struct node { unsigned key; struct link link; unsigned items[4]; };"),
    shown(
        "ring",
        "static struct node ring[2] = {{1, {&ring[1].link}}, {2, {&ring[0].link}}};",
        "show(&ring[0].key, 1), show(ring[0].items, 4), show(&ring[1].key, 1), show(ring[1].items, 4);",
    ),
    shown(
        "cell",
        "static union { unsigned all[4]; unsigned char bytes[16]; struct { unsigned short low, high; unsigned long long pair; } parts; } cell;",
        "show(&cell, 4);",
    ),
    Global {
        name: "heap",
        declaration: "static unsigned *heap;",
        start: "heap = calloc(8, sizeof *heap);",
        end: "show(heap, 8);",
    },
    declared("kept", "static unsigned *kept = words;"),
    declared("slots", "static unsigned *slots[2] = {words, words + 4};"),
    declared("bits", "static uintptr_t bits = (uintptr_t)words;"),
    declared(
        "box",
        "static union { unsigned *pointer; uintptr_t number; unsigned char bytes[4]; } box = {words};",
    ),
    Global {
        name: "hidden",
        declaration: "static uintptr_t hidden;",
        start: "hidden = ~(uintptr_t)words;",
        end: "",
    },
    Global {
        name: "packed",
        declaration: "static unsigned char packed[9];",
        start: "memcpy(packed + 1, &(unsigned *){words}, 4);",
        end: "",
    },
    // Their last bytes stay zero.
    Global {
        name: "text",
        declaration: "static char text[9];",
        start: "memcpy(text, in + 4, 8);",
        end: "fxa_write(text, 9);",
    },
    shown("name", "static char name[12] = \"ab1\";", "fxa_write(name, 12);"),
    declared("twice", "static unsigned twice(unsigned x) { total++; return 2 * x; }"),
    declared("halve", "static unsigned halve(unsigned x) { return x / 2; }"),
    declared(
        "order",
        "static int order(const void *x, const void *y) { return (*(unsigned *)x > *(unsigned *)y) - (*(unsigned *)x < *(unsigned *)y); }",
    ),
    declared("address", "static uintptr_t address(void *p) { return (uintptr_t)p; }"),
    declared("span", "struct span { unsigned size; unsigned *start; };"),
    declared("wrap", "static struct span wrap(unsigned *p) { return (struct span){4, p}; }"),
    declared(
        "second",
        "static unsigned *second(int n, ...) { va_list l; va_start(l, n); va_arg(l, unsigned *); unsigned *p = va_arg(l, unsigned *); va_end(l); return p; }",
    ),
    declared(
        "scribble",
        "static unsigned scribble(unsigned x) { unsigned t[4] = {x, x, x, x}; return t[x & 3]; }",
    ),
    declared(
        "rounds",
        "static unsigned rounds(unsigned x, unsigned n) { unsigned t[4]; t[n & 1] = n > 7; if (t[n & 1]) t[2 + (n & 1)] = 2; if (x & 1 && t[n & 1]) for (unsigned i = 0; i < (t[2 + (n & 1)] & 3); i++) x += 5; return x; }",
    ),
];

/// A program has about half of these, so that its accesses often meet.
pub const OPTIONAL: &[&str] = &[
    "wide", "grid", "pool", "records", "ring", "cell", "heap", "kept", "slots", "bits", "box",
    "hidden", "packed", "text", "stdin",
];

pub const PUBLIC: &[Group] = &[plain(3, &["n", "0u", "1u", "2u", "7u"]), plain(2, &["$i"])];

pub const VALUES: &[Group] = &[
    plain(3, &["$K", "a", "b", "c", "(unsigned)in[`0 1 2 3`]"]),
    plain(4, &["(unsigned)$W"]),
    plain(2, &["($V `+ - * ^ |` $V)", "($V >> `1 2 4`)", "($C ? $V : $V)"]),
    plain(1, &["(unsigned)table[$V & 7]", "(unsigned)in[$V & 15]"]),
    with(
        Feature::Library,
        1,
        &[
            "strlen($S)",
            "strnlen($S, $V & 7)",
            "(unsigned)(strcmp($S, $S) `> == <` 0)",
            "(unsigned)(strncmp($S, $S, $V & 3) `> ==` 0)",
            "(unsigned)(memcmp($P, $P, $V & 7) `> ==` 0)",
            "({ const char *s = $S, *t = `strchr strrchr`(s, $V & 127); t ? t - s + 1u : 0; })",
            "({ const char *t = memchr(text, $V, $V & 7); t ? t - text + 1u : 0; })",
            "(unsigned)atoi(text + ($V & 3))",
            "({ char *t; unsigned u = `strtol strtoul`(text + ($V & 3), &t, `0 10 16 36`); u + (t - text); })",
            "`strspn strcspn`($S, $S)",
            "({ const char *s = $S, *t = `strstr strpbrk`(s, $S); t ? t - s + 1u : 0; })",
            "(unsigned)(strcasecmp($S, $S) `> ==` 0)",
            "({ unsigned k = $V & 15, t[4] = {1, 4, 9, 12}; (unsigned)!bsearch(&k, t, $V % 5, 4, order); })",
            "(unsigned)abs((signed char)$V)",
            "(unsigned)`toupper tolower`($V & 127)",
            "(unsigned)!`isalpha isdigit isspace`($V & 127)",
        ],
    ),
];

pub const PLACES: &[Group] = &[
    plain(3, &["a", "b", "c", "total", "wide", "words[`0 1 5`]"]),
    plain(6, &["$P[$V & 3]", "$P[$K & 3]", "$P[`0 1 3`]", "(*$P)"]),
    plain(
        3,
        &[
            "words[$V & 7]",
            "grid[$V % 3][$V & 3]",
            "pool[$V & 15]",
            "records[$V & 1].`id hits halves[1] items[0]`",
            "records[$V & 1].bytes[$V & 3]",
            "ring[$V & 1].key",
            "cell.bytes[$V & 15]",
            "cell.parts.`low high pair`",
            "((unsigned char *)$P)[$V & 15]",
        ],
    ),
    with(
        Feature::Tricks,
        2,
        &[
            "grid[0][$V % 12]",
            "grid[1][(int)($V % 12) - 4]",
            "((unsigned *)records)[$V & 15]",
            "((struct record *)((char *)records[$V & 1].items - offsetof(struct record, items)))->`id hits`",
            "((struct record *)((uintptr_t)&records[$V & 1].hits - offsetof(struct record, hits)))->items[$V & 3]",
            "({ unsigned j = $V & 3; (struct record *)(&records[$V & 1].bytes[j] - j - offsetof(struct record, bytes)); })->id",
            "((struct record *)&records[0].id)[$V & 1].hits",
            "((struct node *)((char *)ring[$V & 1].link.next - offsetof(struct node, link)))->key",
        ],
    ),
];

pub const CONDITIONS: &[Group] = &[
    plain(1, &["($K `< >= == !=` $K)", "(`a b` & `1 2`)"]),
    plain(3, &["($V & `1 2 3`)", "($V `< >= == !=` $V)", "($W & 1)"]),
    plain(1, &["($C `&& || &&! ||!` $C)", "($P `== !=` $P)"]),
];

/// Pointers to words that end before the program does.
pub const PASSING_POINTERS: &[Group] = &[plain(2, &["p", "local", "q"]), plain(3, &["$h"])];

pub const POINTERS: &[Group] = &[
    plain(
        3,
        &[
            "words",
            "(words + `1 4`)",
            "grid[`0 2`]",
            "pool",
            "records[`0 1`].items",
            "ring[`0 1`].items",
            "cell.all",
            "heap",
            "kept",
            "slots[`0 1`]",
        ],
    ),
    plain(
        3,
        &[
            "(&words[$V & 3])",
            "grid[$V % 3]",
            "records[$V & 1].items",
            "(heap + ($V & 3))",
            "slots[$V & 1]",
            "($C ? $P : $P)",
            "wrap($P).start",
            "second(2, $P, $P)",
            "($P + 4 - 4)",
        ],
    ),
    with(
        Feature::Tricks,
        1,
        &[
            "((unsigned *)bits)",
            "((unsigned *)~hidden)",
            "box.pointer",
            "((unsigned *)box.number)",
            "({ unsigned *t; memcpy(&t, packed + 1, 4); t; })",
        ],
    ),
    // These move the pointer.
    with(
        Feature::Tricks,
        2,
        &[
            "({ uintptr_t u = (uintptr_t)pool + ($V & 31) + 31; (unsigned *)(u - u % 32); })",
            "((unsigned *)(((uintptr_t)pool + ($V & 63)) & -16))",
            "((unsigned *)((uintptr_t)&pool[$V & 15] / 16 * 16))",
            "((unsigned *)((uintptr_t)pool `| ^ +` ($V & 16)))",
            "({ char *t = (char *)pool + ($V & 31); (unsigned *)(t + (-(uintptr_t)t & 15)); })",
            "(&grid[0][0] + $V % 9)",
            "(grid[0] + $V % 9)",
            "(grid[2] - $V % 9)",
            "((struct node *)((char *)ring[$V & 1].link.next - offsetof(struct node, link)))->items",
            "((struct record *)((char *)records[$V & 1].halves - offsetof(struct record, halves)))->items",
        ],
    ),
    // These take it apart and put it together again.
    with(
        Feature::Tricks,
        5,
        &[
            "((unsigned *)address($P))",
            "({ uintptr_t u = (uintptr_t)$P + 3; (unsigned *)(`u-u%4 u&~3 u/4*4 u>>2<<2 u-(u&3) u^3`); })",
            "((unsigned *)(((uintptr_t)$P | ($V & 3)) & ~3))",
            "({ uintptr_t k = $V, u = (uintptr_t)$P ^ k; (unsigned *)(u ^ k); })",
            "({ uintptr_t u = (uintptr_t)$P, w = (uintptr_t)$P, x = u ^ w; (unsigned *)(x ^ `u w`); })",
            "({ uintptr_t u = (uintptr_t)$P, w = (uintptr_t)$P, d = u - w; (unsigned *)(`w+d u-d`); })",
            "({ char *t = (char *)$P; (unsigned *)(t + ((uintptr_t)$P - (uintptr_t)t)); })",
            "({ uintptr_t m = -($V & 1); (unsigned *)(((uintptr_t)$P & m) | ((uintptr_t)$P & ~m)); })",
            "({ uintptr_t k = $V & 1; (unsigned *)((uintptr_t)$P * k + (uintptr_t)$P * (1 - k)); })",
            "({ uintptr_t u = -(uintptr_t)$P; (unsigned *)`-u (~u+1)`; })",
            "({ uintptr_t u = (uintptr_t)$P * 3; (unsigned *)(u * 0xaaaaaaab); })",
            "({ uintptr_t u = (uintptr_t)$P; u = u << 7 | u >> 25; (unsigned *)(u >> 7 | u << 25); })",
            "({ uintptr_t u = (uintptr_t)$P; (unsigned *)((u & 255) | (u >> 8 & 255) << 8 | (u >> 16 & 255) << 16 | (u >> 24 & 255) << 24); })",
            "({ uintptr_t u = (uintptr_t)$P; unsigned short l = u, m = u >> 16; (unsigned *)(m * 65536u + l); })",
            "({ uintptr_t u = (uintptr_t)$P; (unsigned *)(u / 1000 * 1000 + u % 1000); })",
            "({ unsigned long long u = (unsigned long long)(uintptr_t)$P << 19; (unsigned *)(uintptr_t)(u >> 19); })",
            "({ double d = (uintptr_t)$P; (unsigned *)(uintptr_t)d; })",
            "({ unsigned *s = $P, *t; for (int j = 0; j < 4; j++) ((char *)&t)[j] = ((char *)&s)[j]; t; })",
            "({ unsigned *s = $P, *t; memcpy(&t, &s, sizeof t); t; })",
            "({ union { unsigned *p; uintptr_t u; } s = {$P}, t; t.u = s.u; t.p; })",
            "({ union { unsigned *p; unsigned char b[4]; } s = {$P}, t; for (int j = 0; j < 4; j++) t.b[j] = s.b[j]; t.p; })",
            "({ struct { unsigned tag : 2, rest : 30; } s = {1, (uintptr_t)$P >> 2}; (unsigned *)((uintptr_t)s.rest << 2); })",
            "({ uintptr_t u = (uintptr_t)$P, w = 0; for (int j = 0; j < 32; j++) if (u >> j & 1) w |= 1u << j; (unsigned *)w; })",
            "((unsigned *)((char *)0 + (uintptr_t)$P))",
        ],
    ),
];

pub const STRINGS: &[Group] = &[
    plain(3, &["text", "name", "\"`ab1 a -27`\""]),
    plain(1, &["(text + ($V & 7))", "(name + ($K & 3))", "($C ? $S : $S)"]),
];

/// They belong in loops.
pub const LOOP_EXITS: &[Group] = &[plain(4, &["if $C `break continue`;"])];

/// They belong in `outer`.
pub const CALLS: &[Group] = &[plain(2, &["a = inner($V, b, $P, $K & 3);"])];

pub const STATEMENTS: &[Group] = &[
    plain(10, &["$W `= += ^=` $V;", "$W = `a b`;", "$P[$K & 3] = `a b`;", "$P[$V & 3] = $K;"]),
    plain(2, &["if $C putchar($K + 48);", "putchar($V);"]),
    plain(1, &["if $C return $V;", "if $C goto end;", "if ($V % 8 == 5) exit(c & 63);"]),
    plain(
        2,
        &[
            "q = `p local`;",
            "q = $G;",
            "kept = $G;",
            "slots[$V & 1] = $G;",
            "{ unsigned *t = $C ? $P : NULL; if (t) t[1] += $V; }",
            "b = ($C ? twice : halve)($V);",
            "records[$V & 1] = records[$V & 1];",
            "ring[$V & 1].link.next = &ring[$V & 1].link;",
        ],
    ),
    plain(
        4,
        &[
            "if $C {\n$B}",
            "if $C {\n$B} else {\n$B}",
            "switch ($V & 3) {\ncase 0:;\n$Bcase 1:;\n$Bbreak;\ndefault:;\n$B}",
        ],
    ),
    plain(
        3,
        &[
            "for (unsigned i@ = 0; i@ < `n 2`; i@++) {\n$L}",
            "for (unsigned i@ = 0; $C && i@ < 3; i@++) {\n$L}",
            "for (unsigned i@ = 0; i@ < 3 && i@ < ($V & 3); i@++) {\n$L}",
            "for (unsigned i@ = $V & 3; i@ < 3; i@++) {\n$L}",
            "{\nunsigned i@ = $V & 3;\n#pragma fxa bound 3\nwhile (i@--) {\n$L}\n}",
            "{\nunsigned i@ = 0;\ndo {\n$L} while ($C && ++i@ < 2);\n}",
            "for (unsigned *t = $P, i@ = 0; i@ < 4; i@++) *t++ += $V;",
        ],
    ),
    with(
        Feature::Tricks,
        2,
        &[
            "bits = (uintptr_t)$G;",
            "hidden = ~(uintptr_t)$G;",
            "box.pointer = $G;",
            "{ uintptr_t u = (uintptr_t)$G; for (int j = 0; j < 4; j++) box.bytes[j] = u >> 8 * j; }",
            "memcpy(packed + 1, &(unsigned *){$G}, 4);",
            "{ uintptr_t *t = (uintptr_t *)slots; t[0] ^= t[1], t[1] ^= t[0], t[0] ^= t[1]; }",
            "for (unsigned *t = grid[0]; t < grid[0] + 12; t += 5) *t += $V;",
        ],
    ),
    with(
        Feature::Reuse,
        3,
        &[
            "{\nunsigned *h@ = calloc(4, 4);\n$Hc += h@[$V & 3]; free(h@);\n}",
            "{\nunsigned *h@ = malloc(16); for (int j = 0; j < 4; j++) h@[j] = $V;\n$Hfree(h@);\n}",
            "{\nunsigned *h@ = malloc(4); *h@ = $V; h@ = realloc(h@, 16); h@[1] = h@[2] = h@[3] = 1;\n$Hfree(h@);\n}",
            "{\nunsigned h@[4 + n]; for (int j = 0; j < 4; j++) h@[j] = $V;\n$H}",
            "{ unsigned *t = malloc(8); t[0] = t[1] = $V; c += t[t[0] & 1]; free(t); }",
            "{ struct { unsigned set, turns; } *t = malloc(8); t->set = words[7] > 999 * n; if (t->set) t->turns = 2; if ($C && t->set) for (unsigned j = 0; j < 3 && j < (t->turns & 3); j++) c += 3; free(t); }",
            "{ struct { unsigned set, turns; } *t = malloc(8); t->set = table[n] > 9; if (t->set) t->turns = 2; int weak = $C && t->set; if (weak) for (unsigned j = 0; j < (t->turns & 3); j++) c += 3; free(t); }",
            "c += scribble($V); c += rounds($V, n);",
        ],
    ),
    with(
        Feature::Library,
        2,
        &[
            "memmove($P, $P, $V & 15);",
            "memmove($P, $P, 16);",
            "memcpy($P, in, $V & 15);",
            "memset($P, $V, $V & 15);",
            "qsort($P, 4, 4, order);",
            "qsort($P, $V % 5, 4, order);",
            "c += snprintf(name, $V & 7, \"%`u 3x -4d`.\", $V);",
            "sprintf(name, \"%.4s%hhu\", text, $V);",
            "c += sscanf($S, \"%3u%c\", &total, (char *)$P);",
            "{ char *t = strtok(strcpy(name, text), \" a\"); if (t && (t = strtok(NULL, \"1-\"))) puts(t); }",
            "{ char *t = strdup($S); c += strlen(t); free(t); }",
            "{ unsigned k = $V & 3, *t = calloc(k + 1, 4); t[k] = $V; c += t[0]; free(t); }",
            "name[$V % 11] = $V;",
            "strcpy(name, text + ($V & 7));",
            "strncpy(name, text, $V & 7);",
            "name[$V & 3] = 0, strcat(name, text);",
            "printf(\"%`u d x 5u -4d 03o`,\", $V);",
            "printf(\"%`s 4s .2s`,\", $S);",
            "puts($S);",
            "fwrite($P, 1, $V & 7, stdout);",
        ],
    ),
    with(
        Feature::Input,
        2,
        &[
            "c += getc(stdin);",
            "c += getc(stdin); c += feof(stdin);",
            "{ int t = getc(stdin); if (t & 1) ungetc(t, stdin); }",
            "c += fread($P, `1 2`, $V & 7, stdin);",
            "if (fgets(name, 2 + ($V & 7), stdin)) puts(name);",
            "c += fscanf(stdin, \"%`4u 2u,`\", $P);",
            "c += fscanf(stdin, \"%`5s 3[a-b] 2[^,] c`\", name);",
            "for (int t; (t = getc(stdin)) != EOF && t & 3;) c = 3 * c + t;",
        ],
    ),
];
