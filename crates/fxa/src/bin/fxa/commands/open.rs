use std::io::{self, BufRead};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use fxa::{FileKind, Secret};

use crate::options::OutputOptions;
use crate::{bulk, files};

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
        let mut result = io::BufReader::new(bulk::reader_of(FileKind::Result, &self.result)?);
        // `seal` may be further up the same pipeline, and has saved the secret once any result comes.
        result.fill_buf()?;
        let secret = files::load(&self.secret, Secret::from_bytes)?;
        let (stdout, mut out_dir) = (&mut bulk::stdout()?, self.output.out_dir());
        match fxa::open_stream(result, &secret, stdout, &mut io::stderr(), &mut out_dir) {
            Ok(output) => out_dir.conclude(&output),
            Err(error @ fxa::Error::Io(_)) => Err(error.into()),
            Err(error) => Err(error).with_context(|| files::cannot_use(&self.result)),
        }
    }
}
