use std::path::PathBuf;

use anyhow::{Result, ensure};
use fxa::PublicKey;

use crate::files;
use crate::options::{InputOptions, load_program};

/// Draw new offsets and a new key, and encrypt a program and its input as a job
#[derive(clap::Args)]
pub struct Seal {
    /// A program from `fxa cc`
    program: PathBuf,
    /// The public key of the processor that is to run it
    #[arg(long, value_name = "NAME.pub")]
    to: PathBuf,
    /// Write JOB.job, for the operator, and JOB.secret, which opens the result
    #[arg(short, value_name = "JOB.job")]
    output: PathBuf,
    /// Replace JOB.secret if it exists. The old job's results can then never be opened
    #[arg(long)]
    force: bool,
    /// The program's standard input; `-` is fxa's own [default: empty]
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    stdin: Option<PathBuf>,
    #[command(flatten)]
    input: InputOptions,
}

impl Seal {
    pub fn perform(self) -> Result<()> {
        ensure!(
            !files::is_standard_stream(&self.output),
            "`-o` needs a file's name, since the secret is written beside it"
        );
        let secret_path = files::beside_job(&self.output, "secret");
        for output in [&self.output, &secret_path] {
            let inputs = [&self.program, &self.to].into_iter().chain(&self.stdin);
            files::keep_inputs(output, inputs.chain(&self.input.files))?;
        }

        let program = load_program(&self.program)?;
        let processor = files::load(&self.to, PublicKey::from_bytes)?;
        let mut input = self.input.input(&self.program)?;
        if let Some(path) = &self.stdin {
            input = input.stdin(files::read(path)?);
        }
        let (job, secret) = fxa::seal(&program, &input, &processor)?;
        let (secret, job) = (secret.to_bytes(), job.to_bytes());
        files::write_pair((&secret_path, &secret), (&self.output, &job), self.force)
    }
}
