//! `cargo xtask suite`: runs any folder of C tests.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use test_programs::Case;

use crate::trial::{self, Trials};

#[derive(clap::Args)]
pub struct Options {
    /// Folders of C files, or single files. One passes if it exits with 0, and prints what NAME.expected or
    /// NAME.c.expected holds, if there is such a file. The settings of tests/README.md apply
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    trial: trial::Options,
}

pub fn run(options: &Options) -> Result<bool> {
    let mut cases = Vec::new();
    for path in &options.paths {
        if path.is_dir() {
            cases.extend(test_programs::in_folder(path)?);
        } else {
            ensure!(path.exists(), "there is no {}", path.display());
            cases.push(Case::read(path.parent().unwrap_or(path), path)?);
        }
    }
    ensure!(!cases.is_empty(), "no C file there");

    let mut trials = Trials::new(&options.trial)?;
    for case in &cases {
        trials.try_case(case)?;
    }
    Ok(trials.conclude(0))
}
