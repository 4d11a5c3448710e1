use std::path::{Path, PathBuf};

use anyhow::Result;
use fxa::{Job, Secret};

use crate::files;

/// Show a job's code
#[derive(clap::Args)]
pub struct Dis {
    /// The job
    #[arg(value_name = "JOB.job")]
    job: PathBuf,
    /// Decrypt the constants, and show functions and source lines
    #[arg(long, value_name = "JOB.secret")]
    secret: Option<PathBuf>,
}

impl Dis {
    pub fn perform(self) -> Result<()> {
        let job = files::load(&self.job, Job::from_bytes)?;
        let secret = self.secret.map(|path| files::load(&path, Secret::from_bytes)).transpose()?;
        files::write(Path::new("-"), fxa::disassemble(&job, secret.as_ref())?.as_bytes())
    }
}
