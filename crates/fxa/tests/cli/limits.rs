//! A source past one of the compiler's limits is refused by name, within 4 GiB and 10 s.
#![cfg(unix)]

use std::process::Command;

use crate::support::{Ran, Scratch};

fn capped(source: &str) -> Ran {
    let folder = Scratch::with("p.c", source);
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -v 4194304; ulimit -t 10; exec \"$0\" run -O0 p.c"]);
    Ran::of(shell.arg(env!("CARGO_BIN_EXE_fxa")).current_dir(folder.path("")))
}

#[track_caller]
fn exceeds(limit: &str, source: &str) {
    let ran = capped(source).fails(125, &format!("the limit on {limit} is exceeded"));
    assert!(ran.stderr.len() < 10_000, "the message has {} bytes", ran.stderr.len());
}

/// `pattern` with what is between its `«»` pairs repeated.
fn repeated(pattern: &str, times: usize) -> String {
    let parts = pattern.split(['«', '»']).zip([1, times].into_iter().cycle());
    parts.map(|(part, times)| part.repeat(times)).collect()
}

/// Lines in which `$` is the line's number, from 1, and `@` the number before.
fn chain(line: &str, length: usize) -> String {
    let numbered = |n: usize| line.replace('$', &n.to_string()).replace('@', &(n - 1).to_string());
    (1..=length).map(|n| numbered(n) + "\n").collect()
}

#[test]
fn a_million_nested_parentheses() {
    exceeds("nesting depth", &repeated("int x = «(»1«)»;", 1_000_000));
}

#[test]
fn every_other_kind_of_nesting() {
    for pattern in [
        "#if «(»1«)»\n#endif",
        "int «(»x«)»;",
        "int x = «{»1«}»;",
        "int x = «-~»1;",
        "int x = «(int)»1;",
        "int x = «sizeof »1;",
        "int x = «1 ? »1« : 1»;",
        "«struct { »int x;« } x;»",
        "«typeof(»int«)» x;",
        "void f(«void (*)(»void«)»);",
        "void f(void) { «{»«}» }",
        "void f(void) { «while (1) »; }",
        "void f(int x) { «x = »1; }",
        "void f(int x) { «({»x«;})»; }",
    ] {
        exceeds("nesting depth", &repeated(pattern, 10_000));
    }
    exceeds("expression depth", &repeated("int f(int x) { return x« + x»; }", 100_000));
    exceeds("type complexity", &repeated("int «*»x;", 100_000));
}

#[test]
fn deep_sources_within_the_limits_run() {
    for pattern in [
        "int main(void) { return «(»7«)»; }",
        "int main(void) { «{» return 7; «}» }",
        "int main(int n) { «if (n == 0) return 1; else »return 7; }",
        "int main(int n) { return 7« + n - n + n - n»; }",
    ] {
        assert_eq!(capped(&repeated(pattern, 4000)).status, Some(7), "{pattern}");
    }
}

#[test]
fn an_exponential_macro() {
    let doubling = chain("#define M$ M@ M@ M@ M@ M@ M@ M@ M@", 40);
    exceeds("macro expansion", &format!("#define M0\n{doubling}M40"));
}

#[test]
fn an_exponential_token() {
    let macros = "#define JOIN(x) x##x\n#define TWICE(x) JOIN(x)\n";
    exceeds("macro expansion", &repeated(&format!("{macros}«TWICE(»x«)»"), 60));
}

#[test]
fn an_exponential_type() {
    let doubling = chain("typedef void (*t$)(t@, t@);", 60);
    exceeds("type complexity", &format!("typedef int t0;\n{doubling}"));
}

#[test]
fn a_short_source_that_asks_for_a_vast_amount_of_code() {
    exceeds("code size", "int main(int n) { char all[1 << 23] = {[0 ... 5000000] = n}; }");
    let guards = chain("__attribute__((cleanup(end))) int x$;", 4000);
    let returns = "if (n) return 1;".repeat(4000);
    exceeds("code size", &format!("void end(int *); int main(int n) {{ {guards} {returns} }}"));
}

#[test]
fn a_file_that_includes_itself() {
    exceeds("include depth", "#include \"p.c\"\n#include \"p.c\"\n");
}

#[test]
fn an_array_larger_than_the_address_space() {
    exceeds("object size", "char huge[1ULL << 40];");
    exceeds("object size", "int square[65536][65536];");
    exceeds("object size", "struct { char a[1 << 30], b[1 << 30], c[1 << 30]; } three;");
    exceeds("object size", "int sparse[] = {[2000000000] = 1};");
    exceeds("initialised data", "char sparse[1 << 30] = {[1000000000] = 1};");
    exceeds("initialiser count", "char full[1 << 30] = {[0 ... 1000000000] = 1};");
    let three = "volatile char a[2000000000], b[2000000000], c[2000000000];";
    capped(&format!("{three} int main(void) {{ return a[1] + b[1] + c[1]; }}"))
        .fails(125, "static data is limited to");
    capped("int main(void) { volatile char a[2000000000]; return a[1]; }")
        .fails(125, "the local variables of `main` take more than the limit");
}

#[test]
fn endless_recursion() {
    capped("int main(void) { return main() + 1; }").fails(125, "stack overflow");
}
