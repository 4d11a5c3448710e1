//! `cargo xtask expect`: takes the expected output of the test programs from gcc.

use std::fs;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use test_programs::{Case, first_difference};

use crate::process::Process;
use crate::tools;

const SANITIZERS: &[&str] =
    &["-O0", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"];
const RUN_LIMIT: u64 = 10;

#[derive(clap::Args)]
pub struct Options {
    /// Only the programs whose names contain one of these
    filters: Vec<String>,
    /// Write the expected files
    #[arg(long)]
    write: bool,
    /// Also run each program under gcc's sanitizers
    #[arg(long)]
    sanitize: bool,
}

pub fn run(options: &Options) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    tools::require_gcc(scratch.path())?;
    let mut cases = test_programs::all()?;
    cases.retain(|case| {
        options.filters.is_empty() || options.filters.iter().any(|part| case.name.contains(part))
    });
    ensure!(!cases.is_empty(), "no test program has such a name");

    let (mut passed, mut failed, mut skipped) = (0, 0, 0);
    for case in &cases {
        if case.fxa_only {
            skipped += 1;
        } else if let Err(error) = check(case, options, scratch.path()) {
            println!("{}: {error:#}", case.name);
            failed += 1;
        } else {
            passed += 1;
        }
    }
    println!("{passed} passed, {failed} failed, {skipped} skipped");
    Ok(failed == 0)
}

fn check(case: &Case, options: &Options, scratch: &Path) -> Result<()> {
    let stdout = native_output(case, &["-O0"], scratch)?;
    for flags in [Some(&["-O2"][..]), options.sanitize.then_some(SANITIZERS)].into_iter().flatten()
    {
        if let Some(difference) = first_difference(&stdout, &native_output(case, flags, scratch)?) {
            bail!("gcc {} disagrees with gcc -O0: {difference}", flags.join(" "));
        }
    }
    if options.write {
        return Ok(fs::write(case.sources[0].with_extension("expected"), stdout)?);
    }
    let Some(expected) = &case.stdout else { bail!("no expected file: make one with --write") };
    first_difference(expected, &stdout)
        .map_or(Ok(()), |difference| bail!("under gcc, {difference}"))
}

fn native_output(case: &Case, flags: &[&str], scratch: &Path) -> Result<Vec<u8>> {
    let binary = scratch.join("native");
    let gcc = tools::gcc().args(flags).args(&case.flags).args(&case.gcc_flags);
    gcc.args(&case.sources).arg("-lm").arg("-o").arg(&binary).succeed()?;

    let folder = tempfile::tempdir_in(scratch)?;
    let native = Process::new("env", RUN_LIMIT)
        .arg("ASAN_OPTIONS=detect_leaks=0")
        .arg(&binary)
        .args(&case.args);
    let run = native.in_folder(folder.path()).stdin(case.stdin.as_deref())?.run()?;
    if run.status.code() != Some(case.status) {
        bail!(
            "gcc {}: {}, expected {}: {}",
            flags.join(" "),
            run.status,
            case.status,
            run.complaint()
        );
    }
    Ok(run.stdout)
}
