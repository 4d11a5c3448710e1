use std::io::{self, Read, Write};
use std::path::{Path, PathBuf, absolute};
use std::sync::Arc;
use std::time::Duration;
use std::{env, process};

use anyhow::{Context, Result, anyhow, bail, ensure};
use fxa::{Checkpoint, FileKind, Identity, JobReader, Options, Stop, StreamProcessor};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::bulk::{self, Destination, Named};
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
    /// On SIGTERM, on SIGINT or at a limit, save the run here, with any long output in FILE.output, and write no result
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
        // Until the run is over, nobody knows whether its output is a result or goes with a checkpoint.
        let partial = match &self.checkpoint {
            None => Destination::create(&output)?,
            Some(path) if bulk::is_stream(path) => {
                Destination::create(&env::temp_dir().join(format!("fxa-{}.output", process::id())))?
            }
            Some(path) => Destination::create(&output_beside(path))?,
        };
        let mut processor = self.load(&options, partial.writer()?)?;
        if self.checkpoint.is_some() {
            for signal in [SIGTERM, SIGINT] {
                signal_hook::flag::register(signal, Arc::clone(&options.interrupt))?;
            }
        }

        let stop = run_with_progress(&mut processor, options.max_steps)?;
        if self.exec.stats {
            messages::say(processor.stats());
        }
        let can_go_on = stop.is_pause()
            || matches!(stop, Stop::MemoryLimit | Stop::OutputLimit | Stop::InputMissing);
        if let Some(path) = self.checkpoint.as_ref().filter(|_| can_go_on) {
            let saved = save(&mut processor, partial, path);
            saved.with_context(|| format!("{stop}, and the run was not saved"))?;
            bail!("{stop}; go on with `--resume {}`", path.display());
        }
        processor.finish()?;
        if self.checkpoint.is_some() {
            partial.commit_as(&output)?
        } else {
            partial.commit()?
        }
        ensure!(stop == Stop::Exited, stop);
        Ok(())
    }

    fn check_outputs(&self, output: &Path) -> Result<()> {
        files::keep_inputs(output, [&self.job, &self.identity].into_iter().chain(&self.resume))?;
        files::check_writable(output)?;
        let Some(checkpoint) = &self.checkpoint else { return Ok(()) };
        for path in [checkpoint, &output_beside(checkpoint)] {
            ensure!(
                absolute(path)? != absolute(output)?,
                "`{}` cannot hold both the result and the checkpoint",
                output.display()
            );
            files::keep_inputs(path, [&self.job, &self.identity])?;
        }
        files::check_writable(checkpoint)
    }

    /// The identity is wiped as this returns, so a long run holds only its own job's key.
    fn load(&self, options: &Options, result: Named) -> Result<StreamProcessor<'static>> {
        let job = bulk::reader_of(FileKind::Job, &self.job)?;
        let job = if job.is_file() { JobReader::seekable(job) } else { JobReader::new(job) };
        let job = job.with_context(|| files::cannot_use(&self.job))?;
        let identity = files::load(&self.identity, Identity::from_bytes)?;
        let Some(path) = &self.resume else {
            return Ok(StreamProcessor::load(job, &identity, options, result)?);
        };
        let (checkpoint, beside) =
            (files::load(path, Checkpoint::from_bytes)?, output_beside(path));
        let earlier: Box<dyn Read> =
            if beside.is_file() { Box::new(bulk::reader(&beside)?) } else { Box::new(io::empty()) };
        StreamProcessor::resume(job, &checkpoint, earlier, &identity, options, result).map_err(
            |error| match error {
                fxa::Error::EarlierResult(_) => {
                    anyhow!("{error}; keep `{}` with it", beside.display())
                }
                _ => error.into(),
            },
        )
    }
}

/// Where the result so far is kept, while a run is saved in `checkpoint`.
fn output_beside(checkpoint: &Path) -> PathBuf {
    files::with_suffix(checkpoint, "output")
}

fn save(processor: &mut StreamProcessor, partial: Destination, path: &Path) -> Result<()> {
    if bulk::is_stream(path) {
        return files::write(path, &processor.whole_checkpoint(partial.read_back()?)?.to_bytes());
    }
    let saved = Destination::create(path)?;
    saved.writer()?.write_all(&processor.checkpoint()?.to_bytes())?;
    saved.sync()?;
    // The output goes first. It starts with that of the checkpoint that this run went on from, so
    // a crash between the two renames leaves that one sound.
    if !partial.is_empty()? {
        partial.commit()?;
    }
    saved.commit()
}

/// Shows the count of instructions while standard error is a terminal.
fn run_with_progress(processor: &mut StreamProcessor, max_steps: Option<u64>) -> Result<Stop> {
    let style = ProgressStyle::with_template("{spinner} {human_pos} instructions, {elapsed}")?;
    let progress = ProgressBar::new_spinner().with_style(style);
    if progress.is_hidden() {
        return Ok(processor.run()?);
    }
    let mut left = max_steps.unwrap_or(u64::MAX);
    loop {
        let stretch = left.min(STRETCH);
        left -= stretch;
        let stop = processor.run_for(stretch)?;
        if stop != Stop::StepLimit || left == 0 {
            progress.finish_and_clear();
            return Ok(stop);
        }
        if progress.elapsed() > PATIENCE {
            progress.set_position(processor.stats().instructions);
        }
    }
}
