//! Audits of small programs in assembly, whose every offset can be counted by eye.

mod counts;
mod defects;
mod oblivious;
mod page;
mod weak_points;

use fxa_audit::{Audit, AuditError, CheckKind, Options, Report};
use fxa_program::Program;
use fxa_seal::Input;

/// Reads a byte, and squares the numbers from it down to 1 through a call, with the counter spilled.
const COUNTDOWN: &str = "
.file countdown.c
.function start
.entry sp=o0
.line 0 1
    in t0 0 E[o40]
    add sp sp zer E[o41-o0-16]
loop:
.line 0 2
    sw sp t0 E[-o41+8]
    add a0 t0 zer E[o51-o40]
    add sp sp zer E[o50-o41]
    jal square E[o52]
    add sp sp zer E[o41-o50]
    lw t0 sp E[-o41+8]
.line 0 3
    add t1 t0 zer E[o42-o40-1]
    add t0 t1 zer E[o40-o42]
.line 0 4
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
.line 0 6
    mul v0 a0 a0 E[o53] E[o51] E[o51]
    jr ra E[o52]
";

fn assemble(text: &str) -> Program {
    Program::assemble(text).unwrap()
}

fn stdin(bytes: &[u8]) -> Input {
    Input { stdin: Some(bytes.to_vec()), ..Input::default() }
}

fn options(samples: u32) -> Options {
    let mut options = Options::default();
    options.samples = samples;
    options
}

fn audit(text: &str, input: &[u8]) -> Report {
    audit_with(text, input, &options(200), 1).unwrap()
}

fn audit_with(
    text: &str,
    input: &[u8],
    options: &Options,
    seed: u64,
) -> Result<Report, AuditError> {
    Audit { seed: Some(seed), ..Audit::new(&assemble(text), &stdin(input), options) }.run()
}

fn failures(report: &Report) -> Vec<CheckKind> {
    let failed: Vec<_> = report.checks.iter().filter(|check| !check.passed()).collect();
    assert_eq!(report.passed, failed.is_empty());
    assert!(failed.iter().all(|check| !check.findings.is_empty()));
    failed.iter().map(|check| check.kind).collect()
}
