//! Which scheme each object gets, and what the user is told when it is less than was asked.

use fxa::{Arrays, Compiler, Source};

use crate::support::Scratch;

#[test]
fn every_array_in_the_examples_and_the_array_tests_gets_the_scheme() {
    let examples = ["sieve", "sort", "matrix", "records"].map(|name| format!("examples/{name}"));
    let mut cases = test_programs::all().unwrap();
    cases.retain(|case| case.name.starts_with("arrays/") || examples.contains(&case.name));
    assert!(cases.len() > examples.len());
    for (case, scheme) in cases.iter().flat_map(|c| [(c, Arrays::Entry), (c, Arrays::Shared)]) {
        let sources: Vec<_> = case.sources.iter().map(Source::file).collect();
        let build = Compiler::new().arrays(scheme).build(&sources).unwrap();
        let arrays: Vec<_> = build.memory.iter().filter(|object| object.has_array).collect();
        assert!(!arrays.is_empty(), "{}", case.name);
        assert!(arrays.iter().all(|array| array.scheme == scheme), "{}: {arrays:#?}", case.name);
    }
}

const FALLBACKS: &[(&str, &str)] = &[
    ("int *p = malloc(8); p[n] = 1; return p[1];", "this memory stays keyed: it is allocated"),
    ("static int a[4097]; a[n] = 1; return a[1];", "`a` stays keyed: it has 4097 words"),
    (
        "int a[4] = {0}; return *(int *)((unsigned)a ^ n);",
        "`a` stays keyed: a pointer to it is unresolved",
    ),
    (
        "int a[4] = {0}, *p = n ? a : (int *)v; return p[n];",
        "`a` stays keyed: a pointer to it may also point to keyed memory",
    ),
];

fn main_with(body: &str) -> Scratch {
    Scratch::with("p.c", format!("#include <stdlib.h>\nint main(int n, char **v) {{\n{body}\n}}"))
}

#[test]
fn an_object_that_stays_keyed_is_named_with_the_reason() {
    for (body, message) in FALLBACKS {
        let folder = main_with(body);
        let warned = folder.fxa("cc --arrays entry p.c").succeeds().stderr;
        assert!(warned.starts_with("warning") && warned.contains(message), "{warned}");
        assert!(warned.contains("p.c:3"), "{warned}");
        folder.fxa("cc --arrays shared -Werror p.c").fails(1, message);
        assert_eq!(folder.fxa("cc -Werror p.c").succeeds().stderr, "");
    }
}

#[test]
fn the_storm_limit_can_be_moved() {
    let folder = main_with("static int a[9]; a[n] = 1; return a[1] - 1;");
    folder.fxa("cc --arrays entry --storm-limit 8 -Werror p.c").fails(1, "`--storm-limit 9`");
    folder.fxa("run --arrays entry --storm-limit 9 -Werror p.c").succeeds();
}

#[test]
fn the_attribute_demands_an_offset_for_each_entry_in_any_mode() {
    let folder = main_with(
        "static int kept[4] __attribute__((fxa_entry)), other[6];
         kept[n] = other[n] = 1; return kept[1] - other[1];",
    );
    for (mode, other) in [("keyed", "6 keyed - 1"), ("shared", "6 shared 1 6")] {
        let table = folder.fxa(&format!("cc --arrays {mode} --explain-memory p.c")).succeeds();
        let table = table.stderr.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(table.contains("p.c:3 4 entry 4 4") && table.contains(other), "{table}");
        folder.fxa("run a.out").succeeds();
    }
    main_with("int a[4] __attribute__((fxa_entry)) = {0}; return *(int *)((unsigned)a ^ n);")
        .fxa("cc -w p.c")
        .fails(1, "`a` cannot have `fxa_entry`");
}

#[test]
fn an_assignment_that_breaks_a_restriction_is_an_error_in_every_scheme() {
    let folder = main_with("static int A[4], B[4]; restrict A int *p = A; p = B + 1; return *p;");
    for scheme in Arrays::ALL {
        folder
            .fxa(&format!("cc --arrays {} p.c", scheme.name()))
            .fails(1, "`p` is restricted to `A`, but may point into `B`");
    }
}

#[test]
fn the_offset_checker_rejects_a_storm_that_skips_a_word_or_reuses_an_offset() {
    let folder = main_with("static int a[4]; a[n] = n; return a[n + 1];");
    for scheme in ["entry", "shared"] {
        let text = folder.fxa(&format!("cc --arrays {scheme} -S p.c -o -")).succeeds().stdout;
        let in_storm = |mnemonic: &str| -> Vec<&str> {
            let lines = text.lines();
            lines
                .filter(|line| line.trim_start().starts_with(mnemonic) && line.contains(" t6 "))
                .collect()
        };
        let rejects = |broken: String, reason| {
            folder.write("p.s", broken);
            folder.fxa("cc p.s").fails(1, "fails the offset check").fails(1, reason);
        };
        rejects(text.replace(in_storm("sw")[2], "b 0"), "");
        if scheme == "entry" {
            let new_offset = |line: &str| line.split(['[', ']']).nth(1).unwrap().to_owned();
            let [first, second] = [0, 1].map(|word| new_offset(in_storm("sel")[word]));
            rejects(text.replace(&format!("[{second}]"), &format!("[{first}]")), "also written");
        }
    }
}
