use std::path::{Path, PathBuf, absolute};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use fxa::{Checkpoint, Identity, Job, Options, Processor, Stop};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::options::ExecOptions;
use crate::{files, messages};

/// The steps between two updates of the progress line.
const STRETCH: u64 = 1 << 22;
/// A run shorter than this shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);

/// Execute a job, as its operator
#[derive(clap::Args)]
pub struct Exec {
    /// The job; `-` is standard input
    #[arg(value_name = "JOB.job")]
    job: PathBuf,
    /// The processor's private key
    #[arg(long, value_name = "NAME.key")]
    identity: PathBuf,
    /// Where to write the result; `-` is standard output [default: JOB.result, or `-` for `-`]
    #[arg(short, value_name = "JOB.result")]
    output: Option<PathBuf>,
    /// On SIGTERM, on SIGINT or at a limit, save the run here and write no result
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Go on from a checkpoint of this job. --max-steps counts from there
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
    #[command(flatten)]
    exec: ExecOptions,
}

impl Exec {
    pub fn perform(self) -> Result<()> {
        let output = self.output.clone().unwrap_or_else(|| {
            let is_piped = files::is_standard_stream(&self.job);
            if is_piped { self.job.clone() } else { files::beside_job(&self.job, "result") }
        });
        self.check_outputs(&output)?;
        let options = self.exec.options();
        let mut processor = self.load(&options)?;
        if self.checkpoint.is_some() {
            for signal in [SIGTERM, SIGINT] {
                signal_hook::flag::register(signal, Arc::clone(&options.interrupt))?;
            }
        }

        let stop = run_with_progress(&mut processor, options.max_steps)?;
        if self.exec.stats {
            messages::say(processor.stats());
        }
        let can_go_on = stop.is_pause() || matches!(stop, Stop::MemoryLimit | Stop::OutputLimit);
        if let Some(path) = self.checkpoint.filter(|_| can_go_on) {
            let saved = files::write(&path, &processor.checkpoint()?.to_bytes());
            saved.with_context(|| format!("{stop}, and the run was not saved"))?;
            bail!("{stop}; go on with `--resume {}`", path.display());
        }
        files::write(&output, &processor.finish().to_bytes())?;
        ensure!(stop == Stop::Exited, stop);
        Ok(())
    }

    fn check_outputs(&self, output: &Path) -> Result<()> {
        files::keep_inputs(output, [&self.job, &self.identity].into_iter().chain(&self.resume))?;
        files::check_writable(output)?;
        let Some(checkpoint) = &self.checkpoint else { return Ok(()) };
        ensure!(
            absolute(checkpoint)? != absolute(output)?,
            "`{}` cannot hold both the result and the checkpoint",
            output.display()
        );
        files::keep_inputs(checkpoint, [&self.job, &self.identity])?;
        files::check_writable(checkpoint)
    }

    /// The identity is wiped as this returns, so a long run holds only its own job's key.
    fn load(&self, options: &Options) -> Result<Processor> {
        let job = files::load(&self.job, Job::from_bytes)?;
        let identity = files::load(&self.identity, Identity::from_bytes)?;
        let Some(path) = &self.resume else {
            return Ok(Processor::load(&job, &identity, options)?);
        };
        let checkpoint = files::load(path, Checkpoint::from_bytes)?;
        Ok(Processor::resume(&job, &checkpoint, &identity, options)?)
    }
}

/// Shows the count of instructions while standard error is a terminal.
fn run_with_progress(processor: &mut Processor, max_steps: Option<u64>) -> Result<Stop> {
    let style = ProgressStyle::with_template("{spinner} {human_pos} instructions, {elapsed}")?;
    let progress = ProgressBar::new_spinner().with_style(style);
    if progress.is_hidden() {
        return Ok(processor.run());
    }
    let mut left = max_steps.unwrap_or(u64::MAX);
    loop {
        let stretch = left.min(STRETCH);
        left -= stretch;
        let stop = processor.run_for(stretch);
        if stop != Stop::StepLimit || left == 0 {
            progress.finish_and_clear();
            return Ok(stop);
        }
        if progress.elapsed() > PATIENCE {
            progress.set_position(processor.stats().instructions);
        }
    }
}
