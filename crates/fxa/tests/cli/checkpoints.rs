//! `exec --checkpoint` and `--resume`.

use crate::sealed::{EXEC, OPEN};
use crate::support::Scratch;

/// Prints a letter now and then, and at last a number that depends on every step.
const CHURN: &str = r#"
#include <stdio.h>
unsigned table[4096];
int main(void) {
    unsigned x = 1;
    for (int i = 0; i < ROUNDS; i++) {
        x = x * 1664525 + 1013904223 + table[x >> 20];
        table[i & 4095] = x;
        if (i % (ROUNDS / 10) == 0)
            putchar('a' + x % 26), fflush(stdout);
    }
    printf(" %u\n", x);
}"#;

fn churn(rounds: usize) -> (Scratch, String) {
    let (mut x, mut table, mut text) = (1u32, [0; 4096], String::new());
    for i in 0..rounds {
        x = x.wrapping_mul(1664525).wrapping_add(1013904223).wrapping_add(table[x as usize >> 20]);
        table[i & 4095] = x;
        text.extend((i % (rounds / 10) == 0).then_some((b'a' + (x % 26) as u8) as char));
    }
    (Scratch::sealed(CHURN, &format!("-DROUNDS={rounds}")), format!("{text} {x}\n"))
}

#[test]
fn a_run_goes_on_from_each_step_limit_in_any_engine() {
    let (folder, answer) = churn(3000);
    let leg = format!("{EXEC} --max-steps 5000 --checkpoint c");
    folder.fxa(&leg).fails(1, "go on with `--resume c`");
    let mut legs = 1;
    for engine in fxa::Engine::ALL.iter().cycle().take(100) {
        assert!(!folder.path("p.result").exists());
        legs += 1;
        if folder.fxa(&format!("{leg} --resume c --engine {engine}")).status == Some(0) {
            break;
        }
    }
    assert!(legs > 4);
    assert_eq!(folder.fxa(OPEN).succeeds().stdout, answer);
}

#[test]
fn a_run_that_met_a_limit_on_memory_or_output_goes_on_with_more() {
    let (folder, answer) = churn(5000);
    folder.fxa(&format!("{EXEC} --checkpoint c --max-output 1")).fails(1, "--max-output");
    folder.fxa(&format!("{EXEC} --checkpoint c --resume c --memory 16K")).fails(1, "--memory");
    assert_eq!(folder.exec_and_open("--resume c").succeeds().stdout, answer);
}

#[test]
fn a_checkpoint_needs_its_own_job() {
    let (folder, _) = churn(10);
    folder.fxa(&format!("{EXEC} --max-steps 9 --checkpoint c"));
    folder.fxa("seal p --to farm.pub -o other.job").succeeds();
    folder.fxa("exec other.job --identity farm.key --resume c").fails(1, "from another job");
}

#[test]
#[cfg(target_os = "linux")]
fn sigterm_and_sigint_save_the_run() {
    use std::process::{Command, Stdio};
    use std::time::Duration;

    let (folder, answer) = churn(1_000_000);
    for (signal, resume) in [(15, ""), (2, "--resume c")] {
        let mut exec =
            folder.command(&format!("{EXEC} --engine reference --checkpoint c {resume}"));
        let exec = exec.stderr(Stdio::piped()).spawn().unwrap();
        let is_caught = || {
            let status = std::fs::read_to_string(format!("/proc/{}/status", exec.id())).unwrap();
            assert!(!status.contains("zombie"), "the run ended by itself");
            let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
            u64::from_str_radix(caught.trim(), 16).unwrap() >> (signal - 1) & 1 == 1
        };
        while !is_caught() {
            std::thread::sleep(Duration::from_millis(5));
        }
        let kill = format!("kill -{signal} {}", exec.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let ended = exec.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&ended.stderr).contains("interrupted; go on with"));
    }
    assert_eq!(folder.exec_and_open("--resume c").succeeds().stdout, answer);
}
