//! `--file` and `--out-dir`: the only ways between a program's files and the disk.

use crate::support::Scratch;

/// Copies the file that its first argument names to each of the others.
const COPY: &str = r#"
#include <stdio.h>
int main(int count, char **names) {
    for (int i = 2; i < count; i++) {
        FILE *from = fopen(names[1], "rb"), *to = from ? fopen(names[i], "wb") : NULL;
        if (!to)
            return perror(names[from ? i : 1]), 1;
        for (int c; (c = getc(from)) != EOF;)
            putc(c, to);
    }
}
"#;

/// A folder with the program `copy`, and the file `in/data`, which holds every byte.
fn with_copy() -> (Scratch, Vec<u8>) {
    let (scratch, data) = (Scratch::with("copy.c", COPY), Vec::from_iter(0..=255));
    scratch.write("in/data", &data);
    scratch.fxa("cc -O0 copy.c -o copy").succeeds();
    (scratch, data)
}

#[test]
fn files_travel_with_the_job_and_the_result() {
    let (scratch, data) = with_copy();
    scratch.fxa("keygen -o cpu").succeeds();
    scratch.fxa("seal copy --to cpu.pub --file in/data -o a.job -- ./in//data a/b/c").succeeds();
    scratch.write("in/data", "changed since");
    scratch.fxa("exec a.job --identity cpu.key -o a.result").succeeds();
    scratch.fxa("open a.result --secret a.secret --out-dir out").succeeds();
    assert_eq!(scratch.read("out/a/b/c"), data);
    assert!(!scratch.path("out/in").exists(), "a file that was only read came back");
}

#[test]
fn a_program_neither_sees_nor_changes_the_disk() {
    let (scratch, _) = with_copy();
    scratch.fxa("run copy -- in/data x").fails(1, "in/data: No such file or directory");
    scratch.write("kept", "mine");
    scratch.fxa("run copy --file in/data -- in/data kept").fails(0, "--out-dir keeps it");
    assert_eq!(scratch.read("kept"), b"mine");
    scratch.fxa("run copy --file missing").fails(125, "cannot read `missing`");
}

#[test]
fn no_name_leads_out_of_the_folder() {
    let (scratch, data) = with_copy();
    let run = "run copy --file in/data --out-dir a/out -- in/data";
    scratch.fxa(&format!("{run} ../up x/../../up2 fine")).fails(125, "would be outside `a/out`");
    assert!(!scratch.path("a/up").exists() && !scratch.path("a/up2").exists());
    assert_eq!(scratch.read("a/out/fine"), data);

    scratch.fxa(&format!("{run} /../rooted")).succeeds();
    assert_eq!(scratch.read("a/out/rooted"), data);
}

#[cfg(unix)]
#[test]
fn no_link_leads_out_of_the_folder() {
    use std::os::unix::fs::symlink;

    let (scratch, _) = with_copy();
    scratch.write("elsewhere/kept", "mine");
    scratch.write("out/other", "");
    symlink("../elsewhere", scratch.path("out/folder")).unwrap();
    symlink("../elsewhere/kept", scratch.path("out/link")).unwrap();
    std::fs::hard_link(scratch.path("elsewhere/kept"), scratch.path("out/hard")).unwrap();
    scratch
        .fxa("run copy --file in/data --out-dir out -- in/data folder/kept link hard")
        .fails(125, "2 of the program's files could not be saved");
    assert_eq!(scratch.read("elsewhere/kept"), b"mine");
}
