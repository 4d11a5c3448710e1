//! `cargo xtask storms`: the code size, compile time and run time of one access under each scheme.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::process::{Finished, Process};
use crate::tools::{self, Fxa, Profile, TOOL_LIMIT};

#[derive(clap::Args)]
pub struct Options {
    /// The sizes of the array, in words
    #[arg(long, value_delimiter = ',', default_value = "16,256,4096")]
    words: Vec<u32>,
    /// The least CPU time that the accesses of a run must add
    #[arg(long, default_value_t = 0.3)]
    seconds: f64,
    #[command(flatten)]
    fxa: Fxa,
}

struct Bench<'a> {
    options: &'a Options,
    fxa: PathBuf,
    program: PathBuf,
}

pub fn run(options: &Options) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    let fxa = options.fxa.binary(Profile::Release, scratch.path())?;
    let bench = Bench { options, fxa, program: scratch.path().join("storms") };
    println!("| Words | Scheme | Access | Instructions | Time | Against keyed | Compile time |");
    println!("|--:|---|---|--:|--:|--:|--:|");
    for &words in &options.words {
        let mut keyed = Vec::new();
        for scheme in ["keyed", "shared", "entry"] {
            let (bare, _) = bench.compile(words, scheme, "NOTHING")?;
            for (kind, (access, name)) in
                [("READS", "read"), ("WRITES", "write")].iter().enumerate()
            {
                let (instructions, compiling) = bench.compile(words, scheme, access)?;
                let time = bench.nanoseconds_per_turn()?;
                keyed.extend((scheme == "keyed").then_some(time));
                println!(
                    "| {words} | `{scheme}` | {name} | {} | {time:.1} ns | {:.1} | {:.1} µs an instruction |",
                    instructions.saturating_sub(bare),
                    time / keyed[kind],
                    compiling * 1e6 / instructions as f64,
                );
            }
        }
    }
    Ok(true)
}

impl Bench<'_> {
    fn fxa(&self, command: &str) -> Process {
        Process::new(&self.fxa, TOOL_LIMIT).arg(command)
    }

    /// Builds the program, and gives its instructions and the seconds that it took.
    fn compile(&self, words: u32, scheme: &str, access: &str) -> Result<(usize, f64)> {
        let cc = |output: &Path, flags: &[&str]| -> Result<Finished> {
            self.fxa("cc")
                .args(["-Werror", "--arrays", scheme])
                .args([format!("-DWORDS={words}"), format!("-D{access}")])
                .arg(tools::workspace().join("benches/storms.c"))
                .args(flags)
                .arg("-o")
                .arg(output)
                .succeed()
        };
        let listing = String::from_utf8(cc(Path::new("-"), &["-S"])?.stdout)?;
        let instructions = listing.lines().filter(|line| line.starts_with(' ')).count();
        Ok((instructions, cc(&self.program, &[])?.cpu.as_secs_f64()))
    }

    /// The difference between two runs leaves out sealing and loading. Translation comes once the
    /// loop is hot, so it counts only when two such differences in a row agree.
    fn nanoseconds_per_turn(&self) -> Result<f64> {
        let seconds = |repeats: u32| -> Result<f64> {
            let run = self.fxa("run").args(&self.options.fxa.flags).arg(&self.program);
            Ok(run.args(["--", &repeats.to_string()]).succeed()?.cpu.as_secs_f64())
        };
        let (mut repeats, mut before, mut last) = (1000_u32, seconds(1000)?, 0.0);
        loop {
            let more = repeats.checked_mul(4).context("the loop's time does not settle")?;
            let after = seconds(more)?;
            let each = (after - before) * 1e9 / f64::from(more - repeats);
            if after - before >= self.options.seconds && (0.7..1.4).contains(&(last / each)) {
                return Ok(each);
            }
            (repeats, before, last) = (more, after, each);
        }
    }
}
