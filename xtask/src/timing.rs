//! `cargo xtask timing`: checks that `interp` and `jit` run oblivious jobs in constant time.
//!
//! The work is done by `crates/seal/examples/timing`, built for release, since it is the release's
//! machine code that matters. Each check also runs on jobs that do not ask for constant time, and
//! fails unless it finds a leak there.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::process::Process;
use crate::tools;

const RUN_LIMIT: u64 = 7200;

/// A greater |t| is taken to be a leak.
const MOST_T: f64 = 5.0;

/// What leaks without constant time, on one host or another.
const CONTROLS: [&str; 6] = ["divul", "muld", "divd", "sqrtd", "dtoul", "ultod"];

/// The functions that find whether the tag of a line or a chunk is right, and those that test what
/// they return. Valgrind cannot know that the answer is always yes. Each may have one such branch.
const AUTHENTICATORS: [&str; 4] =
    ["VectorCodec::decrypt", "Memory::fetch ", "decrypt_inout_detached", "::decrypt_in_place"];

#[derive(clap::Args)]
pub struct Options {
    /// Only these opcodes
    opcodes: Vec<String>,
    /// How often to time each opcode in each engine. 0 leaves the timing out
    #[arg(long, default_value_t = 1_000_000)]
    samples: u64,
    /// Leave Valgrind out
    #[arg(long)]
    no_valgrind: bool,
    /// Have Valgrind also follow this input through this compiled oblivious program
    #[arg(long, num_args = 2, value_names = ["PROGRAM", "INPUT"], conflicts_with = "no_valgrind")]
    follow: Vec<String>,
    /// Use this build of the example, and build none
    #[arg(long, value_name = "PATH")]
    harness: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<bool> {
    let harness = options.harness.clone().map_or_else(build, Ok)?;
    let opcodes = Vec::from_iter(options.opcodes.iter().map(String::as_str));
    let mut passed = true;
    if !options.no_valgrind {
        tools::require("valgrind", "valgrind", tools::workspace())?;
        let mut runs = vec![[&["taint", "constant"], &opcodes[..]].concat()];
        runs.extend(options.follow.chunks(2).map(|pair| vec!["follow", &pair[0], &pair[1]]));
        for arguments in runs {
            let leaks = leaks_under_valgrind(&harness, &arguments)?;
            println!(
                "Valgrind, {}: {} branches or addresses on a secret",
                arguments.join(" "),
                leaks.len()
            );
            leaks.iter().for_each(|leak| println!("{leak}"));
            passed &= leaks.is_empty();
        }
        let control =
            leaks_under_valgrind(&harness, &[&["taint", "variable"][..], &CONTROLS].concat())?;
        println!("Valgrind, without constant time: {}", control.len());
        passed &= !control.is_empty();
    }
    if options.samples > 0 {
        passed &= greatest_t(&harness, "constant", options.samples, &opcodes)? < MOST_T;
        passed &= greatest_t(&harness, "variable", options.samples, &CONTROLS)? >= MOST_T;
    }
    Ok(passed)
}

fn build() -> Result<PathBuf> {
    let built = tools::cargo().args(["build", "--release", "--example", "timing"]).status()?;
    ensure!(built.success(), "cannot build the example");
    Ok(tools::target().join("release/examples/timing"))
}

/// Prints a row for each opcode and engine.
fn greatest_t(harness: &Path, timing: &str, samples: u64, opcodes: &[&str]) -> Result<f64> {
    let process = Process::new(harness, RUN_LIMIT).args(["measure", timing, &samples.to_string()]);
    let rows = String::from_utf8(process.args(opcodes).succeed()?.stdout)?;
    ensure!(!rows.is_empty(), "no such opcode takes a secret");
    println!(
        "\n| Opcode, in {timing} time | Engine | Greatest \\|t\\| | ns a sample |\n|---|---|--:|--:|"
    );
    let mut greatest = 0f64;
    for row in rows.lines() {
        let fields = Vec::from_iter(row.split(' '));
        greatest = greatest.max(fields.get(2).context("a row has no t")?.parse()?);
        println!("| {} |", fields.join(" | "));
    }
    println!("\nThe greatest |t| in {timing} time is {greatest}.");
    Ok(greatest)
}

/// Valgrind's report on each instruction that it objects to, but for the authenticators' verdicts.
fn leaks_under_valgrind(harness: &Path, arguments: &[&str]) -> Result<Vec<String>> {
    let valgrind = Process::new("valgrind", RUN_LIMIT).args([
        "--quiet",
        "--error-limit=no",
        "--num-callers=6",
    ]);
    let log = valgrind.arg(harness).args(arguments).succeed()?.stderr;
    // Each line starts with the process's number, and an empty one ends a report.
    let lines = Vec::from_iter(log.lines().filter_map(|line| Some(line.rsplit_once("== ")?.1)));
    let reports = lines.split(|line| line.is_empty()).filter(|report| report.len() > 1);
    let sites: BTreeMap<_, _> = reports.map(|report| (report[1], report.join("\n"))).collect();
    let mut unseen = AUTHENTICATORS.to_vec();
    let mut is_verdict = |site: &str, report: &str| {
        let position = unseen.iter().position(|name| site.contains(name));
        report.starts_with("Conditional jump")
            && position.map(|at| unseen.swap_remove(at)).is_some()
    };
    Ok(sites
        .into_iter()
        .filter(|(site, report)| !is_verdict(site, report))
        .map(|site| site.1)
        .collect())
}
