//! `fxa audit` on compiled C. The audit's own crate counts and breaks programs written in assembly.

use std::fs;

use serde_json::Value;

use crate::support::{Ran, Scratch, repository};

const QUICK: &str = "--samples 100 --sampled-steps 1000 --seed 1";

fn report(source: &str, flags: &str) -> Value {
    let ran = Scratch::with("a.c", source).fxa(&format!("audit a.c --json {QUICK} {flags}"));
    serde_json::from_str(&ran.succeeds().stdout).unwrap()
}

fn number(report: &Value, path: &str) -> u64 {
    report.pointer(path).and_then(Value::as_u64).unwrap()
}

/// What `statement` adds to the drawn part of n and m, in a program that has read the index `i`.
fn added(declaration: &str, statement: &str, scheme: &str) -> [u64; 2] {
    let counts = |statement| {
        let source = format!(
            "volatile int index; {declaration}\nint main(void) {{ int i = index; {statement} return i; }}"
        );
        let report = report(&source, &format!("--arrays {scheme} -Werror"));
        ["/drawn/written", "/drawn/input"].map(|path| number(&report, path))
    };
    let (with, without) = (counts(statement), counts(""));
    [with[0] - without[0], with[1] - without[1]]
}

#[test]
fn each_further_entry_of_an_array_adds_what_its_scheme_says() {
    // Its distance from the index is a write. Under `entry` so is its new offset, and its old is read.
    for (scheme, each) in [("keyed", [0, 0]), ("entry", [2, 1]), ("shared", [1, 0])] {
        let [small, large] =
            [5, 8].map(|n| added(&format!("volatile int a[{n}];"), "a[i] = i;", scheme));
        assert_eq!([large[0] - small[0], large[1] - small[1]], each.map(|n| 3 * n), "{scheme}");
    }
}

#[test]
fn a_write_reads_the_offsets_of_one_stripe_of_structs_or_of_the_papers_whole_union() {
    let records = "volatile struct { int x, y; } r[3];";
    let union = "volatile union { struct { int a; float b[2]; } s; double c[2]; } u;";
    for (scheme, inputs) in [("entry", [3, 4]), ("shared", [1, 1])] {
        let found = [added(records, "r[i].x = i;", scheme), added(union, "u.c[i] = i;", scheme)];
        assert_eq!(found.map(|[_, m]| m), inputs, "{scheme}");
    }
}

#[test]
fn every_example_passes() {
    for entry in fs::read_dir(repository("examples")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "c") {
            let ran = Ran::of(Scratch::new().command(&format!("audit {QUICK}")).arg(&path));
            assert!(ran.stdout.ends_with("The audit passed.\n"), "{path:?}: {ran:?}");
            assert!(ran.stdout.contains("exit status 0"), "{path:?}: {ran:?}");
        }
    }
}

#[test]
fn wide_offsets_multiply_the_entropy() {
    let source = "volatile long long x = 3; int main(void) { return x * x - 9; }";
    let narrow = number(&report(source, ""), "/entropy_bits");
    for bits in [64, 128] {
        let wide = report(source, &format!("--offset-bits {bits}"));
        assert_eq!(number(&wide, "/entropy_bits"), narrow / 32 * bits);
    }
}

#[test]
fn a_branch_and_an_address_that_depend_on_the_input_are_named_by_line() {
    let source = "#include <stdio.h>
        volatile char seen[256];
        int main(void) {
            int c = getchar();
            seen[c] = 1;
            if (c == 'x')
                seen[0] = 1;
        }";
    let scratch = Scratch::with("a.c", source);
    scratch.write("in", "x");
    let summary = scratch.fxa(&format!("audit a.c --stdin in {QUICK}")).succeeds().stdout;
    assert!(summary.contains("a.c:5: 1 address from input"), "{summary}");
    assert!(summary.contains("a.c:6: 1 branch on input"), "{summary}");
}

#[test]
fn an_oblivious_program_passes_with_lengths_and_its_own_reveals() {
    let source = "#include <fxa.h>
        #include <stdio.h>
        static const int key __attribute__((fxa_secret)) = 5;
        int main(int count, char **arguments) {
            int sum = key;
            for (int c; (c = getchar()) != EOF;) sum += c;
            for (int i = 1; i < count; i++) sum += arguments[i][0];
            for (int i = fxa_reveal(sum & 3); i > 0; i--) putchar('.');
        }";
    let scratch = Scratch::with("a.c", source);
    scratch.write("in", "xy");
    let ran = scratch.fxa(&format!("audit a.c --oblivious --stdin in {QUICK} --json -- one two"));
    let report: Value = serde_json::from_str(&ran.succeeds().stdout).unwrap();
    assert_eq!(report["checks"].as_array().unwrap().last().unwrap()["kind"], "oblivious");
    let mut lines = report["lines"].as_array().unwrap().clone();
    lines.retain(|line| number(line, "/weak_points/input_branches") > 0);
    assert!(lines.iter().all(|line| line["line"] == 8) && !lines.is_empty(), "{lines:?}");
}

/// The release took the byte that `leak.c` reads to be public, and marked its load `.reveal`.
#[test]
fn a_stored_oblivious_program_that_leaks_fails() {
    let scratch = Scratch::with("in", "x");
    let program = repository("crates/fxa/tests/samples/v1-leak.program");
    let ran = Ran::of(scratch.command(&format!("audit --stdin in {QUICK}")).arg(program));
    let ran = ran.fails(1, "warning: this program has `.reveal` marks");
    for words in
        ["the program is not oblivious", "leak.c:10", "compile it again", "The audit failed."]
    {
        assert!(ran.stdout.contains(words), "{}", ran.stdout);
    }
}

#[test]
fn a_failed_audit_exits_1_and_still_writes_its_page() {
    let source = "// </script><b>caf\u{e9}\nint main(void) { return 0; }";
    let utf16 = [0xfeff].into_iter().chain(source.encode_utf16()).flat_map(u16::to_le_bytes);
    let scratch = Scratch::with("a.c", utf16.collect::<Vec<_>>());
    let ran = scratch.fxa(&format!("audit a.c -O0 --insecure-no-offsets --html a.html {QUICK}"));
    assert!(ran.fails(1, "only the encryption").stdout.ends_with("The audit failed.\n"));
    let page = String::from_utf8(scratch.read("a.html")).unwrap();
    assert!(
        page.contains("// &#60;/script&#62;&#60;b&#62;caf\u{e9}") && !page.contains("</script")
    );

    scratch.fxa("audit a.c --html a.c").fails(1, "is an input");
    scratch.fxa("audit a.c --samples 3").fails(2, "100");
}
