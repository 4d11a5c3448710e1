//! Puts one C program through fxa in several configurations, and judges what comes out.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use anyhow::Result;
use tempfile::TempDir;
use test_programs::{Case, first_difference};

use crate::process::{Finished, Process};
use crate::tools::{Fxa, Profile};

/// The flags of `fxa run` that `fxa cc` does not take. Each has a value.
const EXEC_FLAGS: [&str; 4] = ["--engine", "--cache", "--memory", "--max-steps"];
/// The same, with no value.
const EXEC_SWITCHES: [&str; 1] = ["--translate-at-once"];
const RUN_FAILURE_STATUS: i32 = 125;

#[derive(clap::Args)]
pub struct Options {
    /// Flags for one run of each program; repeat it to run each several ways, which must agree
    #[arg(long = "config", value_name = "FLAGS", allow_hyphen_values = true)]
    configs: Vec<String>,
    /// CPU seconds allowed to each compilation and each run
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u64,
    #[command(flatten)]
    fxa: Fxa,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// The compiler reported an error.
    Refused,
    /// fxa panicked or was killed.
    Crashed,
    /// The processor stopped the program.
    Faulted,
    /// The output or the exit status is not the expected one.
    Wrong,
    TimedOut,
}

struct Failure {
    kind: Kind,
    detail: String,
}

struct Config {
    label: String,
    build: Vec<String>,
    exec: Vec<String>,
}

/// Tries programs one after another, printing each failure and keeping count.
pub struct Trials {
    fxa: PathBuf,
    configs: Vec<Config>,
    timeout: u64,
    scratch: TempDir,
    passed: usize,
    failed: BTreeMap<Kind, usize>,
}

impl Trials {
    pub fn new(options: &Options) -> Result<Trials> {
        let scratch = tempfile::tempdir()?;
        let labels =
            if options.configs.is_empty() { &[String::new()][..] } else { &options.configs };
        Ok(Trials {
            fxa: options.fxa.binary(Profile::Dev, scratch.path())?,
            configs: labels
                .iter()
                .map(|label| Config::new(label, &options.fxa.flags))
                .collect::<Result<_>>()?,
            timeout: options.timeout,
            scratch,
            passed: 0,
            failed: BTreeMap::new(),
        })
    }

    /// Returns whether the program passed in every configuration.
    pub fn try_case(&mut self, case: &Case) -> Result<bool> {
        let Some((config, failure)) = self.first_failure(case)? else {
            self.passed += 1;
            return Ok(true);
        };
        let label =
            if config.label.is_empty() { String::new() } else { format!(" [{}]", config.label) };
        println!("{}: {}{label}: {}", failure.kind, case.name, failure.detail);
        *self.failed.entry(failure.kind).or_default() += 1;
        Ok(false)
    }

    /// Prints the counts, and returns whether all passed.
    pub fn conclude(&self, skipped: usize) -> bool {
        for (kind, count) in &self.failed {
            println!("{kind}: {count}");
        }
        println!(
            "{} passed, {} failed, {skipped} skipped",
            self.passed,
            self.failed.values().sum::<usize>()
        );
        self.failed.is_empty()
    }

    fn first_failure(&self, case: &Case) -> Result<Option<(&Config, Failure)>> {
        let program = self.scratch.path().join("program");
        let mut built_with = None;
        let (mut first_output, mut first_steps) = (None, None);
        for config in &self.configs {
            if built_with != Some(&config.build) {
                let cc = self.fxa("cc").args(&config.build).args(&case.flags).args(&case.sources);
                if let Some(failure) = judge_compilation(&cc.arg("-o").arg(&program).run()?) {
                    return Ok(Some((config, failure)));
                }
                (built_with, first_steps) = (Some(&config.build), None);
            }
            let run = self.fxa("run").arg("--stats").args(&config.exec).arg(&program).arg("--");
            let run = run.args(&case.args).stdin(case.stdin.as_deref())?.run()?;
            let failure = judge_run(case, &run).or_else(|| {
                let output = first_output.get_or_insert_with(|| run.stdout.clone());
                let steps = steps_taken(&run);
                let before = *first_steps.get_or_insert(steps);
                let difference = first_difference(output, &run.stdout).or_else(|| {
                    (steps.is_none() || steps != before)
                        .then(|| format!("it took {steps:?} steps and not {before:?}"))
                })?;
                Some(Failure {
                    kind: Kind::Wrong,
                    detail: format!("unlike the first configuration, {difference}"),
                })
            });
            if let Some(failure) = failure {
                return Ok(Some((config, failure)));
            }
        }
        Ok(None)
    }

    fn fxa(&self, command: &str) -> Process {
        Process::new(&self.fxa, self.timeout).arg(command)
    }
}

impl Config {
    fn new(label: &str, common: &[String]) -> Result<Config> {
        let mut config = Config { label: label.to_owned(), build: Vec::new(), exec: Vec::new() };
        let mut words = common.iter().cloned().chain(shell_words::split(label)?);
        while let Some(word) = words.next() {
            if EXEC_FLAGS.contains(&word.as_str()) {
                config.exec.push(word);
                config.exec.extend(words.next());
            } else if EXEC_SWITCHES.contains(&word.as_str())
                || word.split_once('=').is_some_and(|(flag, _)| EXEC_FLAGS.contains(&flag))
            {
                config.exec.push(word);
            } else {
                config.build.push(word);
            }
        }
        Ok(config)
    }
}

fn judge_compilation(cc: &Finished) -> Option<Failure> {
    let kind = match cc.status.code() {
        Some(0) => return None,
        _ if cc.timed_out => Kind::TimedOut,
        Some(1) if !is_crash(cc) => Kind::Refused,
        _ => Kind::Crashed,
    };
    Some(Failure { kind, detail: format!("compiling: {}", cc.complaint()) })
}

fn judge_run(case: &Case, run: &Finished) -> Option<Failure> {
    let (kind, detail) = match run.status.code() {
        _ if run.timed_out => (Kind::TimedOut, "running".to_owned()),
        Some(RUN_FAILURE_STATUS) if case.status != RUN_FAILURE_STATUS && !is_crash(run) => {
            (Kind::Faulted, run.complaint())
        }
        Some(status) if !is_crash(run) => (Kind::Wrong, case.mismatch(status, &run.stdout)?),
        _ => (Kind::Crashed, format!("running: {}", run.complaint())),
    };
    Some(Failure { kind, detail })
}

/// One program takes the same steps in every engine, and under every sealing.
fn steps_taken(run: &Finished) -> Option<u64> {
    run.stderr.rsplit_once("instructions")?.1.split_whitespace().next()?.parse().ok()
}

fn is_crash(finished: &Finished) -> bool {
    finished.stderr.contains("panicked at") || finished.stderr.contains("internal error")
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Kind::Refused => "refused",
            Kind::Crashed => "crashed",
            Kind::Faulted => "faulted",
            Kind::Wrong => "wrong",
            Kind::TimedOut => "timed out",
        })
    }
}
