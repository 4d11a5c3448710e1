//! An oblivious program fails if a secret decides a branch or an address, and for nothing public.

use fxa_audit::{Audit, CheckKind, Report};
use fxa_seal::Input;

use crate::{assemble, failures, options};

/// `body` leaves a word in `t0` under `o31`, and the program then branches on whether that is `number`.
fn branching(body: &str, number: i32) -> String {
    format!(".oblivious\n.conditions direct\n{body}\nbeq t0 zer 0 E[o31{number:+}]\nexit t0 E[o31]")
}

fn audit(text: &str) -> Report {
    let input =
        Input { stdin: Some(b"xy".to_vec()), arguments: vec![b"a".to_vec()], ..Input::default() };
    Audit { seed: Some(1), ..Audit::new(&assemble(text), &input, &options(100)) }.run().unwrap()
}

#[track_caller]
fn leaks(text: &str) -> bool {
    let failed = failures(&audit(text));
    assert!(failed.iter().all(|&kind| kind == CheckKind::Oblivious), "{failed:?}");
    !failed.is_empty()
}

#[test]
fn only_the_users_own_mark_excuses_a_branch_on_input() {
    let marked = |mark| branching(&format!("in t1 0 E[o32]\n{mark}\nadd t0 t1 zer E[o31-o32]"), 7);
    assert!(leaks(&marked("")));
    assert!(!leaks(&marked("").replace(".oblivious", "")), "other programs promise nothing");

    let old = audit(&marked(".reveal")).to_string();
    assert!(
        old.contains("FAILED  the program is not oblivious: a secret decides 1 of 1 "),
        "{old}"
    );
    assert!(old.contains("compile it again") && old.ends_with("The audit failed."), "{old}");

    let revealed = audit(&marked(".declassify"));
    assert!(revealed.passed && revealed.weak_points.input_branches == 1);
}

#[test]
fn lengths_are_public_and_contents_are_not() {
    let (stdin, argument) = ("in t0 0 E[o31]", "in t0 3 E[o31]");
    assert!(!leaks(&branching(stdin, -1)) && leaks(&branching(stdin, 0)));
    assert!(!leaks(&branching(argument, 0)) && leaks(&branching(argument, 1)));
    assert!(!leaks(&branching("more t0 0 E[o31]", 1)) && !leaks(&branching("in t0 7 E[o31]", 1)));
    let through_memory = |stream, load| {
        format!(
            "in t1 {stream} E[o32]\nadd t2 zer zer E[o33+65536]
            swk t2 t1 E[-o33] E[o32]\n{load} t0 t2 E[o31] E[-o33]"
        )
    };
    assert!(!leaks(&branching(&through_memory(0, "lwk"), -1)));
    assert!(leaks(&branching(&through_memory(0, "lbk"), -1)), "a byte of 255 reads as -1");
    assert!(!leaks(&branching(&through_memory(3, "lbk"), 0)));
}

#[test]
fn secret_data_is_a_secret_and_so_is_input_in_public_memory() {
    let load = |at: u32| {
        let body = format!(
            ".secret_data 65540 65544\nadd t2 zer zer E[o33+{at}]\nlwk t0 t2 E[o31] E[-o33]"
        );
        branching(&body, 0)
    };
    assert!(!leaks(&load(65536)) && leaks(&load(65537)) && !leaks(&load(65544)));
    let smuggled = "in t1 0 E[o32]\nadd t2 zer zer E[o33+65536]
        swp t2 t1 E[-o33] E[o32]\nlwp t0 t2 E[o31] E[-o33]";
    assert!(leaks(&branching(smuggled, 7)));
}

#[test]
fn an_address_from_input_fails() {
    let report =
        audit(".oblivious\nin t1 0 E[o32]\nlwk t0 t1 E[o31] E[-o32+65536]\nexit t0 E[o31]");
    assert_eq!(failures(&report), [CheckKind::Oblivious]);
    assert!(report.to_string().contains("instruction 1: this address depends on a secret"));
}
