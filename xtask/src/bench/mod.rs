//! `cargo xtask bench`: times whole commands beside `gcc -m32 -O2` and QEMU.
//!
//! The runners differ in speed a thousandfold, so each gets its own repeat count, and they are compared by CPU time
//! per repeat. Nothing is subtracted: the count is raised until start-up is under a tenth of the run.

mod measure;
mod table;
mod workload;

use anyhow::{Result, ensure};

use crate::tools::{self, Fxa, Profile};
use measure::{Bench, Runner};
use table::Table;
use workload::Workload;

#[derive(clap::Args)]
pub struct Options {
    /// Only the kernels whose names contain one of these
    filters: Vec<String>,
    /// Time this in place of the kernels: `NAME: SOURCES AND FLAGS [-- ARGUMENTS]`. `{repeat}` in a flag or an
    /// argument stands for the repeat count. May be given several times
    #[arg(long = "program", value_name = "PROGRAM", conflicts_with = "filters")]
    programs: Vec<String>,
    /// The engines to time
    #[arg(long, value_delimiter = ',', default_value = "interp,jit")]
    engines: Vec<String>,
    /// Leave QEMU out
    #[arg(long)]
    no_qemu: bool,
    /// Multiply the size of the kernels whose data exceeds the cache
    #[arg(long, default_value_t = 1)]
    scale: u64,
    /// The least CPU time of a run
    #[arg(long, default_value_t = 0.5)]
    seconds: f64,
    /// Keep the fastest of this many runs
    #[arg(long, default_value_t = 1)]
    runs: usize,
    /// Compare only the exit status, for programs that print their own timings
    #[arg(long)]
    status_only: bool,
    #[command(flatten)]
    fxa: Fxa,
}

pub fn run(options: &Options) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    tools::require_gcc(scratch.path())?;
    let mut runners = Vec::new();
    if !options.no_qemu {
        tools::require("qemu-i386", "qemu-user", scratch.path())?;
        runners.push(Runner::Qemu);
    }
    runners.extend(options.engines.iter().cloned().map(Runner::Fxa));

    let mut workloads = if options.programs.is_empty() {
        Workload::kernels(options.scale)?
    } else {
        options.programs.iter().map(|program| Workload::parse(program)).collect::<Result<_>>()?
    };
    workloads.retain(|work| {
        options.filters.is_empty() || options.filters.iter().any(|part| work.name.contains(part))
    });
    ensure!(!workloads.is_empty(), "no kernel has such a name");

    let fxa = options.fxa.binary(Profile::Release, scratch.path())?;
    let mut table = Table::start(&runners);
    let mut passed = true;
    for workload in &workloads {
        let mut bench = Bench::new(workload, options, &fxa, scratch.path());
        let row = bench.measure(&Runner::Native).and_then(|native| {
            Ok((
                native,
                runners.iter().map(|runner| bench.measure(runner)).collect::<Result<Vec<_>>>()?,
            ))
        });
        match row {
            Ok((native, others)) => table.add(workload, &native, &others),
            Err(error) => {
                eprintln!("{}: {error:#}", workload.name);
                passed = false;
            }
        }
    }
    table.finish();
    Ok(passed)
}
