//! A command that dies in the middle of a write, or finds no room for it, leaves the old files whole.
//!
//! A limit on file size gives both at an exact byte: its signal kills, and if that is ignored the
//! write fails as on a full disk.
#![cfg(unix)]

use std::process::Command;

use crate::sealed::EXEC;
use crate::support::{Ran, Scratch};

const WRITER: &str = r#"
#include <stdio.h>
int main(void) {
    FILE *file = fopen("made", "w");
    for (int i = 0; i < 600; i++)
        fprintf(file, "%d\n", i);
    fclose(file);
}"#;

fn limited(folder: &Scratch, prelude: &str, command: &str) -> Ran {
    // A key is smaller than the one block that the others may write.
    let blocks = u8::from(!command.starts_with("keygen"));
    let script = format!("{prelude} ulimit -c 0; ulimit -f {blocks}; exec \"$0\" {command}");
    let mut shell = Command::new("sh");
    Ran::of(shell.args(["-c", &script, env!("CARGO_BIN_EXE_fxa")]).current_dir(folder.path("")))
}

#[test]
fn old_files_outlast_a_full_disk_and_a_sudden_death() {
    let folder = Scratch::sealed(WRITER, "");
    folder.fxa(&format!("{EXEC} --checkpoint c --max-steps 50"));
    folder.fxa(EXEC).succeeds();
    folder.write("made", "old");
    let names = folder.names();
    let contents = || Vec::from_iter(names.iter().map(|name| folder.read(name)));
    let before = contents();
    let commands = [
        ("cc -O0 p.c -o p", 1),
        ("keygen -o farm --force", 1),
        ("seal p --to farm.pub -o p.job --force", 1),
        (EXEC, 1),
        ("exec p.job --identity farm.key --resume c --checkpoint c --max-steps 50", 1),
        ("open p.result --secret p.secret --out-dir .", 125),
    ];
    for (command, status) in commands {
        limited(&folder, "trap '' XFSZ;", command).fails(status, "cannot write");
        assert_eq!(folder.names(), names, "{command}");
    }
    for (command, _) in commands {
        assert_eq!(limited(&folder, "", command).status, None, "{command}");
    }
    assert!(contents() == before);
}
