use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use fxa::{JobResult, Secret};

use crate::files;
use crate::options::OutputOptions;

/// Decrypt a result, replay its output, and exit as the program did
#[derive(clap::Args)]
pub struct Open {
    /// The result; `-` is standard input
    #[arg(value_name = "JOB.result")]
    result: PathBuf,
    /// The secret that sealing the job wrote
    #[arg(long, value_name = "JOB.secret")]
    secret: PathBuf,
    #[command(flatten)]
    output: OutputOptions,
}

impl Open {
    pub fn perform(self) -> Result<ExitCode> {
        let result = files::load(&self.result, JobResult::from_bytes)?;
        let output = fxa::open(&result, &files::load(&self.secret, Secret::from_bytes)?)?;
        output.replay(&mut io::stdout().lock(), &mut io::stderr())?;
        self.output.conclude(&output)
    }
}
