//! `cargo xtask mir`: looks for one fault of rustc's in the release build of fxa and all it uses.
//!
//! rustc 1.95 can delete `let same = x == CONSTANT` when a branch is its last use, though an earlier
//! statement reads it too: <https://github.com/rust-lang/rust/issues/158206>. It takes inlining to
//! bring those together, so the tests, which are built without, do not notice. What is left behind is
//! a `bool` that is read and never written.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::tools;

#[derive(clap::Args)]
pub struct Options {
    /// Search these outputs of `rustc --emit=mir`, and build nothing
    files: Vec<PathBuf>,
}

pub fn run(options: &Options) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    let mut files = options.files.clone();
    if files.is_empty() {
        let mut cargo = tools::cargo();
        cargo.args(["check", "--release", "--package", "fxa", "--target-dir"]).arg(scratch.path());
        ensure!(cargo.env("RUSTFLAGS", "--emit=mir").status()?.success(), "cannot check fxa");
        for entry in fs::read_dir(scratch.path().join("release/deps"))? {
            files.push(entry?.path());
        }
        files.retain(|file| file.extension().is_some_and(|extension| extension == "mir"));
    }
    let (mut sound, mut damaged) = (0, 0);
    for file in &files {
        for function in fs::read_to_string(file)?.split("\nfn ").skip(1) {
            let body = function.split("\n}\n").next().unwrap_or(function);
            if reads_unwritten_bool(body) {
                println!("{}: {}", file.display(), body.lines().next().unwrap_or_default());
                damaged += 1;
            } else {
                sound += 1;
            }
        }
    }
    println!("{sound} passed, {damaged} failed");
    Ok(sound > 0 && damaged == 0)
}

fn reads_unwritten_bool(body: &str) -> bool {
    let (mut declared, mut read, mut written) = (Vec::new(), HashSet::new(), HashSet::new());
    for line in body.lines() {
        let words = line.split([' ', ',', ';', ':', '(', ')', '[', ']', '&']);
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        match words[..] {
            ["let", .., local, "bool"] => declared.push(local),
            [local, "=", ..] => _ = written.insert(local),
            _ => {}
        }
        let reads = words.array_windows().filter(|[verb, _]| ["copy", "move"].contains(verb));
        read.extend(reads.map(|&[_, local]| local));
    }
    declared.iter().any(|local| read.contains(local) && !written.contains(local))
}
