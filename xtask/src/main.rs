//! `cargo xtask`: the checks and benchmarks that need more than Rust.

mod bench;
mod bisect;
mod csmith;
mod expect;
mod generated;
mod io;
mod mir;
mod process;
mod scale;
mod storms;
mod suite;
mod timing;
mod tools;
mod trial;
mod ulp;

use std::process::ExitCode;

use clap::Parser;

/// Checks and benchmarks that need gcc, Csmith or QEMU.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check the expected output of tests/programs against gcc, or write it
    Expect(expect::Options),
    /// Run a folder of C tests, and sort the failures by kind
    Suite(suite::Options),
    /// Compare random programs from Csmith with gcc
    Csmith(csmith::Options),
    /// Compare generated programs with gcc, and their oblivious runs with each other
    Generated(generated::Options),
    /// Find the optional pass, and the function, at which a program's behaviour changes
    Bisect(bisect::Options),
    /// Time programs beside `gcc -m32 -O2` and qemu-i386
    Bench(bench::Options),
    /// Time programs that read and write beside gcc, and the commands beside age
    Io(io::Options),
    /// Measure how compile time and memory grow with the source
    Scale(scale::Options),
    /// Measure the size and time of an access under each `--arrays` scheme
    Storms(storms::Options),
    /// Check that oblivious jobs run in constant time, by statistics and with Valgrind
    Timing(timing::Options),
    /// Measure the error of the math library, in units in the last place
    Ulp(ulp::Options),
    /// Search the release build for code that a known fault in rustc has damaged
    Mir(mir::Options),
}

fn main() -> anyhow::Result<ExitCode> {
    let passed = match Task::parse() {
        Task::Expect(options) => expect::run(&options)?,
        Task::Suite(options) => suite::run(&options)?,
        Task::Csmith(options) => csmith::run(&options)?,
        Task::Generated(options) => generated::run(&options)?,
        Task::Bisect(options) => bisect::run(&options)?,
        Task::Bench(options) => bench::run(&options)?,
        Task::Io(options) => io::run(&options)?,
        Task::Scale(options) => scale::run(&options)?,
        Task::Storms(options) => storms::run(&options)?,
        Task::Timing(options) => timing::run(&options)?,
        Task::Ulp(options) => ulp::run(&options)?,
        Task::Mir(options) => mir::run(&options)?,
    };
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
