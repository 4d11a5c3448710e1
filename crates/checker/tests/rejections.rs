//! A sound program passes, and each way of breaking it is named.

use fxa_checker::check;
use fxa_program::Program;

/// Counts down from 3, calling `square` each turn with the counter spilled.
const SOUND: &str = "
.function start
.entry sp=o0
    add t0 zer zer E[o40+3]
    add sp sp zer E[o41-o0-16]
loop:
    sw sp t0 E[-o41+8]
    add a0 t0 zer E[o51-o40]
    add sp sp zer E[o50-o41]
    jal square E[o52]
    add sp sp zer E[o41-o50]
    lw t0 sp E[-o41+8]
    add t1 t0 zer E[o42-o40-1]
    add t0 t1 zer E[o40-o42]
    bne t1 zer 2 E[o42]^c0
    add t7 zer zer E[o43+c0]
    b 2
    add t7 zer zer E[o43+1-c0]
    b 0
    beq t7 zer loop E[o43+1-c1]^c1
    exit v0 E[o53]
.function square
.entry sp=o50 a0=o51 ra=o52
.exit sp=o50 v0=o53
square:
    mul v0 a0 a0 E[o53] E[o51] E[o51]
    jr ra E[o52]
";

fn verdict(edits: &[(&str, &str)]) -> String {
    let text = edits.iter().fold(SOUND.to_owned(), |text, (from, to)| {
        assert!(text.contains(from), "{from}");
        text.replace(from, to)
    });
    check(&Program::assemble(&text).unwrap())
        .map_or_else(|found| found.to_string(), |()| "sound".into())
}

#[track_caller]
fn assert_rejected(edits: &[(&str, &str)], reason: &str) {
    let verdict = verdict(edits);
    assert!(verdict.contains(reason), "{verdict}");
}

#[test]
fn the_unbroken_program_passes() {
    assert_eq!(verdict(&[]), "sound");
}

#[test]
fn a_wrong_constant_is_rejected() {
    assert_rejected(
        &[("E[o53] E[o51] E[o51]", "E[o53] E[o51] E[o40]")],
        "does not cancel the offset o51",
    );
    assert_rejected(&[("E[o53] E[o51] E[o51]", "E[o53] E[o51+1] E[o51]")], "does not cancel");
    assert_rejected(&[("E[o53] E[o51] E[o51]", "E[o53+1] E[o51] E[o51]")], "not one variable");
    assert_rejected(&[("E[o42-o40-1]", "E[o42-o41-1]")], "does not cancel the offset o40");
    assert_rejected(&[("lw t0 sp E[-o41+8]", "lw t0 sp E[-o50+8]")], "does not cancel");
}

#[test]
fn a_reused_offset_is_rejected() {
    assert_rejected(&[("o43", "o42")], "o42 is also written at instruction 8");
    assert_rejected(&[("o53", "o51")], "o51 is also written");
    assert_rejected(&[("o42", "o7")], "o7 is also written");
}

#[test]
fn a_constant_that_is_not_uniform_is_rejected() {
    let in_place = [("add t1 t0 zer E[o42-o40-1]", "add t1 t0 zer E[-1]")];
    assert_rejected(&in_place, "E[-1] is not uniform");
    assert_rejected(&[("E[o40+3]", "E[2*o40]")], "not uniform");
}

#[test]
fn a_missing_trailer_is_rejected() {
    assert_rejected(&[("add t0 t1 zer E[o40-o42]", "mov t0 t1")], "`t0` has no one offset");
    assert_rejected(&[("add a0 t0 zer E[o51-o40]", "mov a0 t0")], "`a0` is under o40");
    assert_rejected(&[("mul v0 a0 a0 E[o53]", "mul v0 a0 a0 E[o54]")], "`v0` is under o54");
}

#[test]
fn what_a_call_may_overwrite_is_forgotten() {
    assert_rejected(&[("lw t0 sp E[-o41+8]", "nop")], "`t0` has no one offset");
    assert_rejected(&[("E[-o41+8]", "E[-o41-8]")], "the frame's word at -24 has no one offset");
    assert_rejected(&[("E[-o41+8]", "E[-o41+16]")], "not to a known word");
    assert_rejected(&[("jr ra E[o52]", "jr a0 E[o51]")], "return address");
}

#[test]
fn a_coin_that_could_change_the_result_is_rejected() {
    assert_rejected(&[("E[o43+1-c0]", "E[o43+c0]")], "garbled condition");
    assert_rejected(&[("E[o43+1-c1]^c1", "E[o43+1]^c1")], "garbled condition");
    assert_rejected(&[("E[o43+1-c1]^c1", "E[o43+1]")], "garbled condition");
    assert_rejected(&[("c1", "c0")], "c0 diddles more than one branch");
}
