//! Data of many chunks: through files and pipes, cut short, and across checkpoints.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::Stdio;

use crate::sealed::{EXEC, OPEN};
use crate::support::Scratch;

/// Copies its input, by blocks and by bytes in turn.
const COPY: &str = r#"
#include <stdio.h>
int main(void) {
    static char block[10007];
    for (size_t size; (size = fread(block, 1, sizeof block, stdin));) {
        fwrite(block, 1, size, stdout);
        int byte = getchar();
        if (byte != EOF)
            putchar(byte);
    }
}"#;

/// Text in which every place is different.
fn numbers(bytes: usize) -> String {
    (0..bytes / 8).map(|number| format!("{number:7}\n")).collect()
}

fn sealed_copy(bytes: usize) -> (Scratch, String) {
    let (folder, text) = (Scratch::compiled(COPY, ""), numbers(bytes));
    folder.write("in", &text);
    folder.fxa("seal p --to farm.pub --stdin in -o p.job").succeeds();
    (folder, text)
}

fn size(folder: &Scratch, name: &str) -> usize {
    folder.path(name).metadata().unwrap().len() as usize
}

#[test]
fn a_job_and_a_result_are_little_larger_than_their_data() {
    let (folder, text) = sealed_copy(3 << 20);
    folder.fxa("seal p --to farm.pub -o empty.job").succeeds();
    assert!(folder.exec_and_open("").succeeds().stdout == text);
    let job = size(&folder, "p.job") - size(&folder, "empty.job");
    assert!(job.max(size(&folder, "p.result")) < text.len() + text.len() / 1000);
}

#[test]
fn output_comes_out_of_the_pipes_while_input_still_goes_in() {
    let (folder, text) = (Scratch::compiled(COPY, ""), numbers(1 << 20));
    let piped = |command, stdin: Stdio| {
        folder.command(command).stdin(stdin).stdout(Stdio::piped()).spawn().unwrap()
    };
    let mut seal = piped("seal p --to farm.pub --stdin - -o - --secret s", Stdio::piped());
    let mut exec = piped("exec - --identity farm.key", seal.stdout.take().unwrap().into());
    let mut open = piped("open - --secret s", exec.stdout.take().unwrap().into());
    let mut input = seal.stdin.take().unwrap();
    let (mut stdout, mut output) = (open.stdout.take().unwrap(), vec![0; text.len() / 2]);
    let bytes = text.as_bytes();
    std::thread::scope(|scope| {
        let (keep_open, closing) = std::sync::mpsc::channel::<()>();
        scope.spawn(move || input.write_all(bytes).map(|()| closing.recv()));
        stdout.read_exact(&mut output).unwrap();
        drop(keep_open);
        stdout.read_to_end(&mut output).unwrap();
    });
    assert!(output == bytes);
    assert!([exec, open].iter_mut().all(|command| command.wait().unwrap().success()));
    seal.wait().unwrap();
}

#[test]
fn a_long_result_that_is_cut_or_changed_gives_only_its_authentic_start() {
    let (folder, text) = sealed_copy(3 << 20);
    folder.fxa(EXEC).succeeds();
    let whole = folder.read("p.result");
    let (mut changed, middle) = (whole.clone(), whole.len() / 2);
    changed[middle] ^= 1;
    for (file, message) in [(&whole[..middle], "was cut short"), (&changed, "tampered with")] {
        folder.write("p.result", file);
        let shown = folder.fxa(OPEN).fails(125, message).stdout;
        assert!(text.starts_with(&shown) && (middle - 70_000..middle).contains(&shown.len()));
    }
    folder.write("p.result", &whole[..whole.len() - 1]);
    folder.fxa(OPEN).fails(125, "was cut short");
}

#[test]
fn a_long_job_that_is_cut_or_changed_stops_there_and_its_user_is_told() {
    let (folder, text) = sealed_copy(3 << 20);
    let whole = folder.read("p.job");
    let (mut changed, middle) = (whole.clone(), whole.len() / 2);
    changed[middle] ^= 1;
    for (file, message) in [(&whole[..middle], "was cut short"), (&changed, "tampered with")] {
        folder.write("p.job", file);
        folder.fxa(EXEC).fails(1, message);
        let shown = folder.fxa(OPEN).fails(125, message).stdout;
        assert!(text.starts_with(&shown) && (1 << 20..middle).contains(&shown.len()));
    }
}

#[test]
fn a_checkpoint_keeps_long_output_beside_it_and_not_in_it() {
    let (folder, text) = sealed_copy(3 << 20);
    let leg = |flags: &str| folder.fxa(&format!("{EXEC} --checkpoint c {flags}"));
    leg("--max-output 1M").fails(1, "go on with");
    leg("--max-output 2M --resume c").fails(1, "go on with");
    assert!(size(&folder, "c") < 200 << 10 && !folder.path("p.result").exists());
    for flags in ["--resume c", "--resume c --checkpoint other"] {
        assert!(folder.exec_and_open(flags).succeeds().stdout == text);
        fs::remove_file(folder.path("p.result")).unwrap();
    }

    // A checkpoint in a pipe has nothing beside it, so it holds all.
    let mut piped = folder.command(&format!("{EXEC} --resume c --checkpoint - --max-output 3000K"));
    piped.stdout(File::create(folder.path("whole")).unwrap()).output().unwrap();
    fs::remove_file(folder.path("c.output")).unwrap();
    leg("--resume c").fails(1, "keep `c.output` with it");
    assert!(folder.exec_and_open("--resume whole").succeeds().stdout == text);
}

/// Reads a file of `numbers` in every way, changes it, and renames another.
const SEEKER: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(void) {
    FILE *one = fopen("big", "r"), *two = fopen("big", "r+");
    fseek(one, 0, SEEK_END);
    unsigned count = ftell(one) / 8, number = 1;
    static char text[8 * 700 + 1];
    for (int turn = 0; turn < 300; turn++) {
        FILE *file = turn % 2 ? one : two;
        number = (number * 1103515245 + 12345) % (count - 702);
        fseek(file, 8 * number, SEEK_SET);
        size_t lines = 1 + turn * turn % 700;
        ungetc(getc(file), file);
        if (fread(text, 8, lines, file) != lines || atoi(text + 8 * lines - 8) != number + lines - 1)
            return 1;
        if (strlen(fgets(text, 99, file)) != 8 || atoi(text) != number + lines)
            return 2;
    }
    if (fopen("change", "r")) {
        fseek(one, 8, SEEK_SET), getc(one);
        fseek(two, 9, SEEK_SET), putc('x', two);
        rename("other", "moved");
        return getc(one) != 'x';
    }
}"#;

#[test]
fn a_file_is_read_on_demand_and_takes_no_memory_until_it_changes() {
    let (folder, text) = (Scratch::compiled(SEEKER, ""), numbers(6 << 20));
    folder.write("big", &text);
    folder.write("other", numbers(50_000));
    folder.write("change", "");
    folder.fxa("run p --file other --file big --memory 128K").succeeds();
    folder.fxa("seal p --to farm.pub --file other --file big -o p.job").succeeds();
    folder.exec_and_open("--memory 128K").succeeds();
    let mut piped = folder.command("exec - --identity farm.key -o p.result --memory 128K");
    let mut exec = piped.stdin(Stdio::piped()).spawn().unwrap();
    // The program never asks for what follows its files.
    _ = exec.stdin.take().unwrap().write_all(&folder.read("p.job"));
    assert!(exec.wait().unwrap().success());
    folder.fxa(OPEN).succeeds();

    folder.fxa("run p --file other --file big --file change --out-dir out").succeeds();
    assert!(folder.read("out/big") == [&text[..9], "x", &text[10..]].concat().as_bytes());
    assert!(folder.read("out/moved") == folder.read("other"));
}

#[test]
fn block_instructions_serve_only_keyed_memory_outside_oblivious_code() {
    let source = "#include <stdio.h>
        char line[40];
        int main(void) { fread(line, 1, 40, stdin); fwrite(line, 1, 40, stdout); }";
    let (folder, text) = (Scratch::with("p.c", source), numbers(40));
    folder.write("in", &text);
    let has = |flags, op| {
        let listing = folder.fxa(&format!("cc -S -o - {flags} p.c")).succeeds();
        assert_eq!(listing.stderr, "");
        listing.stdout.lines().any(|line| line.trim_start().starts_with(op))
    };
    assert!(has("", "read ") && has("", "write ") && !has("--oblivious", "read "));
    assert!(has("--arrays entry", ".cell"));
    for flags in ["-O0", "-O2", "--arrays entry", "--oblivious"] {
        let mut run = folder.command(&format!("run {flags} p.c"));
        let ran = run.stdin(File::open(folder.path("in")).unwrap()).output().unwrap();
        assert_eq!(ran.stdout, text.as_bytes(), "{flags}");
        folder.fxa(&format!("audit {flags} p.c --stdin in --samples 100")).succeeds();
    }
}
