//! `cargo xtask generated`: runs the campaign of `tests/generated`.
//!
//! That links fxa as a library, so it is a program of its own, and the other tasks build quickly.

use anyhow::Result;

use crate::tools;

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub struct Options {
    /// Use the release build, which is faster and has fewer assertions
    #[arg(long)]
    release: bool,
    /// The campaign's own options
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    rest: Vec<String>,
}

pub fn run(options: &Options) -> Result<bool> {
    tools::require_gcc(tempfile::tempdir()?.path())?;
    let mut cargo = tools::cargo();
    cargo.args(["run", "--bin", "campaign"]).args(options.release.then_some("--release"));
    Ok(cargo.arg("--").args(&options.rest).status()?.success())
}
