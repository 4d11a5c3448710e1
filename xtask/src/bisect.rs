//! `cargo xtask bisect`: finds the pass, and the function, at which a program's behaviour changes.

use std::path::{Path, PathBuf};
use std::process::ExitStatus;

use anyhow::{Context, Result};
use test_programs::Case;

use crate::process::Process;
use crate::tools::{Fxa, Profile};

#[derive(clap::Args)]
pub struct Options {
    /// A C file, to which the settings of tests/README.md apply. More files may follow `--`
    source: PathBuf,
    /// CPU seconds allowed to each run
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u64,
    #[command(flatten)]
    fxa: Fxa,
}

/// A run with at most some number of optional passes.
struct Trial {
    behaviour: (ExitStatus, Vec<u8>),
    /// How many did run.
    passes: u64,
    /// The last, and its function, as fxa names them.
    last: String,
}

impl Trial {
    fn run(fxa: &Path, case: &Case, options: &Options, limit: u64) -> Result<Self> {
        let run =
            Process::new(fxa, options.timeout).arg("run").arg(format!("-Zpass-limit={limit}"));
        let run = run.args(&options.fxa.flags).args(&case.flags).args(&case.sources).arg("--");
        let run = run.args(&case.args).stdin(case.stdin.as_deref())?.run()?;
        let report = run.stderr.lines().find_map(|line| line.strip_prefix("pass limit: ran "));
        let report = report
            .with_context(|| format!("fxa did not get through its passes:\n{}", run.stderr))?;
        Ok(Self {
            passes: report.split(' ').next().unwrap_or_default().parse()?,
            last: report.split_once("the last was ").unwrap_or_default().1.to_owned(),
            behaviour: (run.status, run.stdout),
        })
    }
}

pub fn run(options: &Options) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    let fxa = options.fxa.binary(Profile::Dev, scratch.path())?;
    let case = Case::read(Path::new(""), &options.source)?;
    let trial = |limit| Trial::run(&fxa, &case, options, limit);
    let (right, mut bad) = (trial(0)?.behaviour, trial(u64::MAX)?);
    if bad.behaviour == right {
        println!("it behaves the same with no optional pass as with all {}", bad.passes);
        return Ok(true);
    }
    let mut good = 0;
    while bad.passes - good > 1 {
        let middle = trial(good.midpoint(bad.passes))?;
        if middle.behaviour == right {
            good = middle.passes;
        } else {
            bad = middle;
        }
    }
    println!("its behaviour changes between -Zpass-limit={good} and {}: {}", bad.passes, bad.last);
    Ok(false)
}
