use std::io::{self, Read};
use std::path::PathBuf;

use anyhow::{Result, bail};
use fxa::PublicKey;

use crate::options::{InputOptions, load_program};
use crate::{bulk, files};

/// Draw new offsets and a new key, and encrypt a program and its input as a job
#[derive(clap::Args)]
pub struct Seal {
    /// A program from `fxa cc`
    program: PathBuf,
    /// The public key of the processor that is to run it
    #[arg(long, value_name = "NAME.pub")]
    to: PathBuf,
    /// Write JOB.job, for the operator, and JOB.secret, which opens the result; `-` is standard output
    #[arg(short, value_name = "JOB.job")]
    output: PathBuf,
    /// Write the secret here instead. `-o -` needs it
    #[arg(long, value_name = "JOB.secret")]
    secret: Option<PathBuf>,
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
        let is_piped = files::is_standard_stream(&self.output);
        let secret_path = match &self.secret {
            Some(path) if files::is_standard_stream(path) => {
                bail!("`--secret` needs a file's name")
            }
            Some(path) => path.clone(),
            None if is_piped => bail!(
                "`-o` needs a file's name, since the secret is written beside it; or give `--secret FILE`"
            ),
            None => files::beside_job(&self.output, "secret"),
        };
        is_piped.then(|| files::check_writable(&self.output)).transpose()?;
        for output in [&self.output, &secret_path] {
            let inputs = [&self.program, &self.to].into_iter().chain(&self.stdin);
            files::keep_inputs(output, inputs.chain(&self.input.files))?;
        }

        let program = load_program(&self.program)?;
        let processor = files::load(&self.to, PublicKey::from_bytes)?;
        let input = self.input.input(&self.program)?;
        let stdin: Box<dyn Read> = match &self.stdin {
            Some(path) => Box::new(bulk::reader(path)?),
            None => Box::new(io::empty()),
        };
        let (job, secret) = fxa::seal_stream(&program, &input, stdin, &processor)?;
        let secret = (&*secret_path, &secret.to_bytes()[..]);
        files::write_pair(secret, &self.output, self.force, |file| Ok(job.write_to(file)?))
    }
}
