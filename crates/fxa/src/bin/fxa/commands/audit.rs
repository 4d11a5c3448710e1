use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::value_parser;
use fxa::{AuditOptions, Progress};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::files;
use crate::gcc_flags::GccFlags;
use crate::options::{BuildOptions, InputOptions};

/// Count the entropy of a program's trace, test it, and show the weak points
#[derive(clap::Args)]
pub struct Audit {
    /// C files, or one program from `fxa cc`
    #[arg(required = true, value_name = "FILE")]
    sources: Vec<PathBuf>,
    /// How many times to seal and run for the statistical tests
    #[arg(long, value_name = "N", default_value_t = AuditOptions::default().samples)]
    #[arg(value_parser = value_parser!(u32).range(widened(AuditOptions::SAMPLES)))]
    samples: u32,
    /// How many instructions of each of those runs to test
    #[arg(long, value_name = "N", default_value_t = AuditOptions::default().sampled_steps)]
    #[arg(value_parser = value_parser!(u64).range(AuditOptions::SAMPLED_STEPS))]
    sampled_steps: u64,
    /// End the exact count after this many instructions
    #[arg(long, value_name = "N", default_value_t = AuditOptions::default().max_steps)]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    max_steps: u64,
    /// Print all that was found as JSON, and no summary
    #[arg(long)]
    json: bool,
    /// Also write a page with charts and the annotated source
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// The program's standard input; `-` is fxa's own [default: empty]
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    stdin: Option<PathBuf>,
    #[command(flatten)]
    build: BuildOptions,
    #[command(flatten)]
    input: InputOptions,
}

fn widened(range: std::ops::RangeInclusive<u32>) -> std::ops::RangeInclusive<i64> {
    i64::from(*range.start())..=i64::from(*range.end())
}

impl Audit {
    pub fn perform(self, gcc: GccFlags) -> Result<ExitCode> {
        if let Some(page) = &self.html {
            ensure!(!files::is_standard_stream(page), "`--html` needs a file's name");
            let inputs = self.sources.iter().chain(&self.stdin).chain(&self.input.files);
            files::keep_inputs(page, inputs)?;
            files::check_writable(page)?;
        }
        let program = self.build.program(gcc, &self.sources)?;
        let mut input = self.input.input(&self.sources[0])?;
        if let Some(path) = &self.stdin {
            input = input.stdin(files::read(path)?);
        }
        let mut options = AuditOptions::default();
        (options.samples, options.sampled_steps) = (self.samples, self.sampled_steps);
        options.max_steps = self.max_steps;

        let audit = fxa::audit(&program, &input, &options, progress_bar()?)?;
        if let Some(page) = &self.html {
            files::write(page, audit.to_html(&self.sources[0].to_string_lossy()).as_bytes())?;
        }
        let text = if self.json { audit.to_json() } else { audit.to_string() };
        files::print(format!("{text}\n").as_bytes())?;
        Ok(if audit.passed() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

/// It shows only while standard error is a terminal, and goes when it is dropped.
fn progress_bar() -> Result<impl Fn(Progress) + Sync> {
    let counting = ProgressStyle::with_template("{spinner} {human_pos} {msg}, {elapsed}")?;
    let filling = ProgressStyle::with_template("{bar:30} {human_pos} of {human_len} {msg}")?;
    let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
    Ok(move |progress: Progress| {
        if bar.message() != progress.stage {
            bar.set_style(if progress.total.is_some() { &filling } else { &counting }.clone());
            bar.update(|state| {
                state.set_pos(0);
                state.set_len(progress.total.unwrap_or(u64::MAX));
            });
            bar.set_message(progress.stage);
        }
        bar.set_position(progress.done);
    })
}
