//! What cannot be made oblivious is an error at its line, with the way that the secret came.

use fxa::{Compiler, Diagnostic, Source};

use super::oblivious;

/// The error for a `main` that reads `secret` on line 3, and has `body` from line 4.
fn refusal(compiler: &Compiler, before: &str, body: &str) -> Diagnostic {
    let headers = ["fxa.h", "setjmp.h", "stdio.h", "stdlib.h"];
    let mut compiler = compiler.clone();
    headers.into_iter().for_each(|header| _ = compiler.include(header));
    let text = format!("{before}\nint main(void) {{\nint secret = getchar();\n{body}\n}}");
    let Err(error) = compiler.build(&[Source::text("p.c", text)]) else {
        panic!("accepted: {body}")
    };
    error.diagnostics.into_iter().next().unwrap()
}

#[test]
fn each_obstacle_is_named_at_its_line() {
    let pass = "int f(int n, int s) { int a[2] = {n}, b[2] = {s}; return n ? *(s ? a : b) + f(n - 1, s) : 0; }";
    for (before, body, line, message) in [
        (
            "",
            "while (secret > 1) secret = secret % 2 ? 3 * secret + 1 : secret / 2;",
            4,
            "it has no bound",
        ),
        (
            "volatile int on = 1;",
            "on = 2; while (on && secret) secret = secret * secret % 7;",
            4,
            "it has no bound",
        ),
        ("", "if (secret & 1) return fxa_reveal(secret);", 4, "`fxa_reveal` stands under"),
        ("", "if (secret) for (;;) {}", 4, "never ends"),
        ("", "return malloc(secret << 20) != NULL;", 4, "allocation is secret"),
        ("", "int a[secret << 20]; a[0] = 1; fxa_write(a, 4);", 4, "allocation is secret"),
        ("", "fopen(\"data\", \"w\");", 4, "this call of `fopen` is refused"),
        (
            "jmp_buf at; int f(int n) { return setjmp(at) ? 1 : n ? f(n - 1) : 0; }",
            "return f(secret);",
            1,
            "cannot use `setjmp`",
        ),
        (
            "",
            "if (secret) goto in; for (int i = 0; i < 9; i++) { putchar(1); in: putchar(2); }",
            4,
            "middle of a loop",
        ),
        (
            "int f(int n) { return n ? n * f(n - 1) : 1; }",
            "return f(secret << 24);",
            1,
            "recursive call",
        ),
        (
            pass,
            "volatile int depth = 2; return f(depth, secret);",
            1,
            "local array of a recursive function",
        ),
    ] {
        let error = refusal(&oblivious(), before, body);
        assert!(error.message.contains(message), "{error}");
        assert_eq!(
            error.excerpt.as_ref().map(|at| (&*at.file, at.line)),
            Some(("p.c", line)),
            "{error}"
        );
    }
}

#[test]
fn an_error_shows_how_the_secret_got_there() {
    let before = "int count; volatile int most; void spin(int n) { for (int i = 0; i < n; i++) putchar(i); }";
    let error = refusal(&oblivious(), before, "if (secret == 'y')\ncount = most;\nspin(count);");
    let notes = Vec::from_iter(error.notes.iter().map(|note| (note.excerpt.line, &*note.message)));
    let expected = [
        (6, "the secret is passed to `spin` here"),
        (
            5,
            "the secret is stored in `count` here, which makes that place secret for the whole run",
        ),
        (4, "it depends on this secret condition"),
        (3, "the secret is read from the input here"),
    ];
    assert_eq!(notes, expected, "{error}");
    assert!(error.help.unwrap().contains("#pragma fxa bound N"));
}

#[test]
fn unrolling_has_a_size_limit() {
    let body = "for (int i = 0; i < 100000000; i++) secret = secret * secret + 1;\nreturn secret;";
    let error = refusal(Compiler::new().unroll(true), "", body);
    assert!(error.message.contains("passes the limit of 500000 operations"), "{error}");
    assert_eq!(error.excerpt.unwrap().line, 4);
}

#[test]
fn unrolled_code_reads_only_at_public_positions() {
    for body in ["if (secret) secret = getchar();", "scanf(\"%d\", &secret);"] {
        let error = refusal(Compiler::new().unroll(true), "", body);
        assert!(error.message.contains("whether input is read"), "{error}");
        assert_eq!(error.excerpt.unwrap().line, 4);
    }
}
