//! `cargo xtask generated`: judges many generated programs against gcc.

mod native;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use generated_programs::{Answer, Failure, Feature, Mode, Sample, Verdict, judge, reduce};

/// How many programs gcc builds at once.
const BATCH: u64 = 100;

/// Compare generated programs with gcc, and their oblivious runs with each other
#[derive(Parser)]
#[command(bin_name = "cargo xtask generated")]
struct Options {
    /// How many programs to try
    #[arg(long, default_value_t = 100)]
    count: u64,
    /// The first seed. Each program has the next
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How to build each program [default: in every way]
    #[arg(long, value_delimiter = ',')]
    modes: Vec<Mode>,
    /// What to leave out of the programs
    #[arg(long, value_delimiter = ',')]
    without: Vec<Feature>,
    /// How many of the failing programs to make small, which takes seconds for each
    #[arg(long, default_value_t = 3)]
    reduce: usize,
    /// Where to keep the failing programs, and the first of each refusal
    #[arg(long, value_name = "DIR", default_value = "target/generated")]
    keep: PathBuf,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    refused: BTreeMap<String, usize>,
    failed: BTreeMap<Failure, usize>,
}

fn main() -> Result<ExitCode> {
    let mut options = Options::parse();
    let modes = if options.modes.is_empty() { Mode::value_variants() } else { &options.modes };
    let mut tallies = BTreeMap::from_iter(modes.iter().map(|&mode| (mode, Tally::default())));
    let mut features = Feature::ALL.to_vec();
    features.retain(|feature| !options.without.contains(feature));
    let (scratch, end) = (tempfile::tempdir()?, options.seed + options.count);
    for first in (options.seed..end).step_by(BATCH as usize) {
        let seeds = first..end.min(first + BATCH);
        let samples = Vec::from_iter(seeds.clone().map(|seed| Sample::new(seed, &features)));
        let answers = native::answers(&samples, scratch.path())?;
        for ((seed, sample), expected) in seeds.clone().zip(&samples).zip(&answers) {
            for (&mode, tally) in &mut tallies {
                options.try_sample(seed, mode, sample, expected, tally)?;
            }
        }
        eprintln!("{} of {}", seeds.end - options.seed, options.count);
    }
    for (mode, tally) in &tallies {
        println!("{mode:?}: {} of {} passed", tally.passed, options.count);
        tally.refused.iter().for_each(|(reason, count)| println!("{count:8} refused: {reason}"));
        tally.failed.iter().for_each(|(failure, count)| println!("{count:8} failed: {failure:?}"));
    }
    let passed = tallies.values().all(|tally| tally.failed.is_empty());
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Options {
    fn try_sample(
        &mut self,
        seed: u64,
        mode: Mode,
        sample: &Sample,
        expected: &[Answer],
        tally: &mut Tally,
    ) -> Result<()> {
        let (compiler, flags) = mode.compiler(seed);
        let (kind, text, details) = match judge(sample, &compiler, expected) {
            Verdict::Passed => {
                tally.passed += 1;
                return Ok(());
            }
            Verdict::Refused(reason) => {
                let count = tally.refused.entry(reason.clone()).or_default();
                *count += 1;
                if *count > 1 {
                    return Ok(());
                }
                ("Refused".to_owned(), sample.text.clone(), reason)
            }
            Verdict::Failed(failure, details) => {
                *tally.failed.entry(failure).or_default() += 1;
                let small = (self.reduce > 0).then(|| reduce(sample, &compiler, failure)).flatten();
                self.reduce = self.reduce.saturating_sub(1);
                let (text, details) = small.unwrap_or((sample.text.clone(), details));
                (format!("{failure:?}"), text, details)
            }
        };

        let path = self.keep.join(format!("{seed}-{mode:?}.c").to_lowercase());
        let heading = format!("{kind}, with the flags `{flags}`\n{details}");
        let comment = String::from_iter(heading.lines().map(|line| format!("// {line}\n")));
        fs::create_dir_all(&self.keep)?;
        fs::write(&path, text + &comment)?;
        for (number, input) in sample.inputs.iter().enumerate() {
            fs::write(path.with_extension(format!("{number}.stdin")), input)?;
        }
        println!("{kind}: {}", path.display());
        Ok(())
    }
}
