//! Measures the error of the math library: `sample.c` runs encrypted, and `judge.c` checks its results natively.

use std::fs;

use anyhow::{Context, Result};

use crate::process::Process;
use crate::tools::{Fxa, Profile, TOOL_LIMIT, workspace};

#[derive(clap::Args)]
pub struct Options {
    /// Random arguments for each function and type
    #[arg(long, default_value_t = 20_000)]
    samples: u32,
    #[command(flatten)]
    fxa: Fxa,
}

pub fn run(options: &Options) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    let sources = workspace().join("xtask/src/ulp");
    let judge = scratch.path().join("judge");
    Process::new("gcc", TOOL_LIMIT)
        .arg(sources.join("judge.c"))
        .args(["-O2", "-lquadmath", "-lm", "-o"])
        .arg(&judge)
        .succeed()
        .context("this needs gcc and its libquadmath")?;

    let sampled = Process::new(options.fxa.binary(Profile::Dev, scratch.path())?, TOOL_LIMIT)
        .arg("run")
        .args(&options.fxa.flags)
        .arg(format!("-DSAMPLES={}", options.samples))
        .arg(sources.join("sample.c"))
        .succeed()?;
    let records = scratch.path().join("records");
    fs::write(&records, sampled.stdout)?;

    let verdict = Process::new(judge, TOOL_LIMIT).stdin(Some(&records))?.run()?;
    print!("{}", String::from_utf8_lossy(&verdict.stdout));
    Ok(verdict.status.success())
}
