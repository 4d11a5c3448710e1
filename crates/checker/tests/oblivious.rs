//! Oblivious code passes, and each way for a secret to reach a branch or an address is named.
//!
//! This check reads only the nominal part of a constant, so these programs have no offsets.

use fxa_checker::{Problem, check_oblivious, check_reveals};
use fxa_program::Program;

/// Calls `pick` with a public counter and a secret, each once in a register and once in memory.
const SOUND: &str = "
.oblivious
    in t1 0 E[0]
    add t2 zer zer E[3]
loop:
    sw sp t1 E[-4]
    sw sp t2 E[-8]
    swk sp t2 E[-16] E[0]
    swk sp t1 E[-12] E[0]
    add t0 sp zer E[-16]
    mov a0 t2
    mov a1 t1
    jal pick E[0]
    lw t1 sp E[-4]
    lw t2 sp E[-8]
    swk v0 t1 E[0] E[0]
    add t2 t2 zer E[-1]
    nop
    bne t2 zer loop E[0]
    exit t1 E[0]
pick:
    lwk t3 t0 E[0] E[0]
    lwk t4 t0 E[0] E[4]
    sel t5 a1 t4 t3 E[0] E[0] E[0] E[0]
    out t5 1 E[0]
    beq t3 zer 0 E[0]
    add v0 a0 zer E[65536]
    jr ra E[0]
";

fn verdict(from: &str, to: &str) -> Option<Problem> {
    assert!(SOUND.contains(from), "{from}");
    let program = Program::assemble(&SOUND.replace(from, to)).unwrap();
    check_oblivious(&program).err().map(|violation| violation.problem)
}

#[test]
fn public_branches_and_addresses_pass() {
    assert_eq!(verdict("nop", "nop"), None);
    for public in [
        ".declassify\nadd t2 t1 zer E[0]",
        ".reveal\nadd t2 t1 zer E[0]",
        "swp v0 t2 E[0] E[0]\nlwp t2 v0 E[0] E[0]",
        // Whatever was left there is public too.
        "lwp t2 t2 E[0] E[0]",
        "more t2 0 E[0]",
        "in t2 7 E[0]",
    ] {
        assert_eq!(verdict("nop", public), None, "{public}");
    }
}

#[test]
fn no_secret_enters_public_memory() {
    for (from, to) in [
        ("nop", "swp v0 t1 E[0] E[0]"),
        ("nop", "sbp t1 t2 E[0] E[0]"),
        ("nop", "join d0 t2 t1 E[0] E[0] E[0] E[0]\nslp v0 d0 E[0] E[0] E[0]"),
        ("nop", "lwk t3 v0 E[0] E[0]\nswp v0 t3 E[0] E[0]"),
        // A guarded store, and a store of an argument that one caller makes secret.
        ("nop", "sel t3 t1 t2 v0 E[0] E[0] E[0] E[0]\nswp v0 t3 E[0] E[0]"),
        ("out t5 1 E[0]", "swp a0 a1 E[0] E[0]"),
        (
            ".oblivious",
            ".oblivious\n.secret_data 0x10002 0x10004\n.public_data 0x10000\n.bytes 01020304",
        ),
    ] {
        assert_eq!(verdict(from, to), Some(Problem::SecretMadePublic), "{to}");
    }
}

#[test]
fn the_compiler_may_reveal_only_where_the_source_does() {
    let verdict = |mark: &str| {
        let marked = SOUND.replace("nop", &format!(".line 0 9\n{mark}\nadd t2 t1 zer E[0]"));
        let program = Program::assemble(&format!(".file p.c\n{marked}")).unwrap();
        [9, 8].map(|line| check_reveals(&program, |at| at.line == line).err().map(|it| it.problem))
    };
    assert_eq!(verdict(".declassify"), [None, Some(Problem::UnaskedReveal)]);
    assert_eq!(verdict(".reveal"), [Some(Problem::UnaskedReveal), Some(Problem::UnaskedReveal)]);
}

#[test]
fn a_secret_branch_is_rejected_however_it_came() {
    for (from, to) in [
        ("bne t2 zer", "bne t1 zer"),
        ("nop", "xor t2 t2 t1 E[0] E[0] E[0]"),
        ("nop", "join d0 t2 t1 E[0] E[0] E[0] E[0]\nmov t2 d0h"),
        ("nop", "jt t1 0 E[0]"),
        ("lw t2 sp E[-8]", "lw t2 sp E[-4]"),
        ("nop", "lwk t2 v0 E[0] E[0]"),
        ("swk sp t2 E[-16]", "swk sp t1 E[-16]"),
        ("mov a0 t2", "mov a0 t2\nswk t2 t1 E[0] E[0]"),
        ("beq t3 zer", "beq t4 zer"),
        ("beq t3 zer", "beq a1 zer"),
        ("jr ra", "jr a1"),
        // The secret reaches the test only in the second turn.
        ("    bne t2 zer loop E[0]", "beq t2 zer 2 E[0]\nmov t2 t1\nb loop"),
    ] {
        assert_eq!(verdict(from, to), Some(Problem::SecretBranch), "{to}");
    }
}

#[test]
fn a_secret_address_is_rejected() {
    for (from, to) in [
        ("nop", "lwk t3 t1 E[0] E[0]"),
        ("nop", "lw t3 t1 E[0]"),
        ("nop", "lwp t3 t1 E[0] E[0]"),
        ("add v0 a0", "add v0 a1"),
    ] {
        assert_eq!(verdict(from, to), Some(Problem::SecretAddress), "{to}");
    }
}

#[test]
fn what_cannot_be_followed_is_rejected() {
    assert_eq!(verdict("nop", "jalr t2 E[0] E[0]"), Some(Problem::UnknownTarget));
    assert_eq!(verdict(".oblivious", ".unroll"), Some(Problem::NotStraight));
}

#[test]
fn a_block_has_a_public_place_and_length_and_secret_bytes() {
    const K: &str = "E[0] E[0] E[0]";
    for public in [format!("read t2 v0 t2 0 {K}"), format!("write t2 v0 t2 1 {K}")] {
        assert_eq!(verdict("nop", &public), None, "{public}");
    }
    for leak in [
        format!("read t3 t1 t2 0 {K}"),
        format!("read t3 v0 t1 0 {K}"),
        format!("write t3 t1 t2 1 {K}"),
        format!("write t3 v0 t1 1 {K}"),
        "extwz d0 t1 E[0] E[0] E[0]\nseek d0 4 E[0] E[0]".into(),
    ] {
        assert_eq!(verdict("nop", &leak), Some(Problem::SecretAddress), "{leak}");
    }
    // It may have put input where a public argument was.
    let overwritten = verdict("mov a0 t2", &format!("read t3 t0 t2 0 {K}\nmov a0 t2"));
    assert_eq!(overwritten, Some(Problem::SecretBranch));
}
