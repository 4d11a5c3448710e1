//! Times one workload under one runner, and checks its output against the native build's.

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use test_programs::first_difference;

use super::Options;
use super::workload::Workload;
use crate::process::{Finished, Process};
use crate::tools;

const RUN_LIMIT: u64 = 3600;
/// A run lasts at least this many times its start-up.
const START_UP_FACTOR: f64 = 10.0;
/// The most by which one step of the search raises the repeat count.
const MAX_GROWTH: f64 = 30.0;
const MAX_REPEAT: u64 = i32::MAX as u64;

#[derive(PartialEq)]
pub enum Runner {
    Native,
    /// The native binary under qemu-i386.
    Qemu,
    /// `fxa run` from source, with this engine.
    Fxa(String),
}

pub struct Measurement {
    pub seconds_per_repeat: f64,
    pub peak_bytes: u64,
}

pub struct Bench<'a> {
    workload: &'a Workload,
    options: &'a Options,
    fxa: &'a Path,
    native: PathBuf,
    native_built_from: Vec<String>,
}

impl<'a> Bench<'a> {
    pub fn new(
        workload: &'a Workload,
        options: &'a Options,
        fxa: &'a Path,
        scratch: &Path,
    ) -> Self {
        Bench {
            workload,
            options,
            fxa,
            native: scratch.join("native"),
            native_built_from: Vec::new(),
        }
    }

    pub fn measure(&mut self, runner: &Runner) -> Result<Measurement> {
        let (repeat, mut fastest) = self.find_repeat(runner)?;
        if *runner != Runner::Native && !self.options.status_only {
            let native = self.run_to_success(&Runner::Native, repeat)?;
            if let Some(difference) = first_difference(&native.stdout, &fastest.stdout) {
                bail!("under {runner}, {difference}");
            }
        }
        for _ in 1..self.options.runs {
            fastest =
                std::cmp::min_by_key(fastest, self.run_to_success(runner, repeat)?, |run| run.cpu);
        }
        Ok(Measurement {
            seconds_per_repeat: fastest.cpu.as_secs_f64() / repeat as f64,
            peak_bytes: fastest.peak_bytes,
        })
    }

    /// Raises the repeat count until a run is long enough, and returns it with that run.
    fn find_repeat(&mut self, runner: &Runner) -> Result<(u64, Finished)> {
        if !self.workload.can_repeat() {
            return Ok((1, self.run_to_success(runner, 1)?));
        }
        // A program that checks its own results may well fail when it has computed none.
        let start_up = self.run(runner, 0)?.cpu.as_secs_f64();
        let wanted = self.options.seconds.max(START_UP_FACTOR * start_up);
        let mut repeat = 1;
        loop {
            let run = self.run_to_success(runner, repeat)?;
            let seconds = run.cpu.as_secs_f64();
            if seconds >= wanted {
                return Ok((repeat, run));
            }
            let work = (seconds - start_up).max(wanted / MAX_GROWTH);
            repeat = (repeat as f64 * 1.2 * wanted / work).ceil() as u64;
            ensure!(
                repeat <= MAX_REPEAT,
                "under {runner}, the time does not grow with the repeat count"
            );
        }
    }

    fn run_to_success(&mut self, runner: &Runner, repeat: u64) -> Result<Finished> {
        let run = self.run(runner, repeat)?;
        ensure!(run.status.success(), "under {runner}, {}: {}", run.status, run.complaint());
        Ok(run)
    }

    fn run(&mut self, runner: &Runner, repeat: u64) -> Result<Finished> {
        let process = match runner {
            Runner::Native => Process::new(self.native_binary(repeat)?, RUN_LIMIT),
            Runner::Qemu => Process::new("qemu-i386", RUN_LIMIT).arg(self.native_binary(repeat)?),
            Runner::Fxa(engine) => Process::new(self.fxa, RUN_LIMIT)
                .args(["run", "-w", "--engine", engine])
                .args(&self.options.fxa.flags)
                .args(self.workload.build(repeat))
                .arg("--"),
        };
        process.args(self.workload.args(repeat)).run()
    }

    fn native_binary(&mut self, repeat: u64) -> Result<&Path> {
        let build = self.workload.build(repeat);
        if build != self.native_built_from {
            // Position-independent code would cost the peers a register.
            let gcc = tools::gcc().args(["-O2", "-static", "-fno-pie"]).args(&build);
            gcc.arg("-lm").arg("-o").arg(&self.native).succeed()?;
            self.native_built_from = build;
        }
        Ok(&self.native)
    }
}

impl fmt::Display for Runner {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Runner::Native => "native",
            Runner::Qemu => "qemu",
            Runner::Fxa(engine) => engine,
        })
    }
}
