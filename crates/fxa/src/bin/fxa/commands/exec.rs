use std::path::PathBuf;

use anyhow::{Result, ensure};
use fxa::{Identity, Job, Stop};

use crate::options::ExecOptions;
use crate::{files, messages};

/// Execute a job, as its operator
#[derive(clap::Args)]
pub struct Exec {
    /// The job; `-` is standard input
    #[arg(value_name = "JOB.job")]
    job: PathBuf,
    /// The processor's private key
    #[arg(long, value_name = "NAME.key")]
    identity: PathBuf,
    /// Where to write the result; `-` is standard output
    #[arg(short, value_name = "JOB.result")]
    output: PathBuf,
    #[command(flatten)]
    exec: ExecOptions,
}

impl Exec {
    pub fn perform(self) -> Result<()> {
        files::keep_inputs(&self.output, [&self.job, &self.identity])?;
        let job = files::load(&self.job, Job::from_bytes)?;
        let identity = files::load(&self.identity, Identity::from_bytes)?;
        let execution = fxa::execute(&job, &identity, &self.exec.options())?;
        if self.exec.stats {
            messages::say(execution.stats);
        }
        files::write(&self.output, &execution.result.to_bytes())?;
        ensure!(execution.stop == Stop::Exited, execution.stop);
        Ok(())
    }
}
