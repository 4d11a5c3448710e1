//! A program gets the conversions of `printf` that it may need, and no others.

use crate::support::Scratch;

/// What a `main` with this body prints, and whether the program can print a `double`.
fn built(body: &str) -> (String, bool) {
    let source = format!("#include <stdio.h>\n#include <stdarg.h>\n{body}");
    let scratch = Scratch::with("a.c", source);
    scratch.fxa("cc -w -O0 -S a.c -o a.s").succeeds();
    let has_reals = String::from_utf8(scratch.read("a.s")).unwrap().contains("__fxa_to_decimal");
    (scratch.fxa("run a.s").succeeds().stdout, has_reals)
}

#[test]
fn constant_formats_leave_out_what_they_do_not_use() {
    let program = r#"int main(void) { printf("%-3lld|%2s|%lc e f g", 7LL, "a", L'b'); }"#;
    assert_eq!(built(program), ("7  | a|b e f g".to_owned(), false));
}

#[test]
fn a_format_out_of_sight_keeps_every_conversion() {
    for program in [
        r#"int main(void) { printf("%'-1.*Lf", 1, 0.5L); }"#,
        r#"char f[] = "%d"; int main(void) { f[1] = 'g'; printf(f, 0.5); }"#,
        r#"int (*p)(const char *, ...) = printf; int main(void) { printf(""); p("%g", 0.5); }"#,
        r#"void say(int n, ...) { va_list a; va_start(a, n); vprintf("%g", a); }
           int main(void) { printf(""); say(1, 0.5); }"#,
    ] {
        assert_eq!(built(program), ("0.5".to_owned(), true), "{program}");
    }
}
