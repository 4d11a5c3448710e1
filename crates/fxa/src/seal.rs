//! The user's first step: from a program and its input to a job.

use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::{fmt, fs};

use fxa_cipher::{Randomness, scrubbed};
use fxa_job::{InputWriter, Pace};

use crate::error::Classify;
use crate::{Error, Job, Program, PublicKey, Secret};

/// What a program is given. It starts with no arguments, no files and an empty standard input.
#[derive(Clone, Debug, Default)]
pub struct Input {
    pub(crate) given: fxa_seal::Input,
    pub(crate) seed: Option<u64>,
    pub(crate) prints_jit: bool,
}

impl Input {
    /// The same as [`Input::default`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds arguments. The first of all is `argv[0]`.
    pub fn args(mut self, arguments: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Self {
        self.given.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    /// Sets all of standard input.
    pub fn stdin(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.given.stdin = Some(bytes.into());
        self
    }

    /// Puts a file in the program's own file system.
    pub fn file(mut self, name: impl Into<Vec<u8>>, contents: impl Into<Vec<u8>>) -> Self {
        self.given.files.push(fxa_seal::File { name: name.into(), contents: contents.into() });
        self
    }

    /// The same for an ordinary file at `path`. It is read only as it is encrypted, and must then
    /// have the length that it has now.
    pub fn file_at(
        mut self,
        name: impl Into<Vec<u8>>,
        path: impl Into<PathBuf>,
    ) -> Result<Self, Error> {
        let (name, path) = (name.into(), path.into());
        let metadata = fs::metadata(&path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not an ordinary file").into());
        }
        self.given.disk_files.push(fxa_seal::DiskFile { name, path, length: metadata.len() });
        Ok(self)
    }

    /// Has [`run`](crate::run) print what the `jit` engine translates. This is not stable. It is
    /// set here because an operator has no `Input`, and must not see the constants in that code.
    #[doc(hidden)]
    pub fn unstable_print_jit(mut self, prints: bool) -> Self {
        self.prints_jit = prints;
        self
    }

    /// Makes the sealing repeatable, for tests. Whoever guesses the seed can read the job.
    pub fn insecure_seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    pub(crate) fn randomness(&self) -> Randomness {
        self.seed.map_or_else(Randomness::fresh, Randomness::insecure_from_seed)
    }
}

/// Draws new offsets and a new key, and encrypts `program` and `input` for one processor.
pub fn seal(
    program: &Program,
    input: &Input,
    processor: &PublicKey,
) -> Result<(Job, Secret), Error> {
    let sealed = scrubbed(|| {
        fxa_seal::seal(&program.0, &input.given, &processor.0, &mut input.randomness())
    });
    let (job, secret) = sealed.map_err(Classify::classify)?;
    Ok((Job(job), Secret(secret)))
}

/// [`seal`] for input of any size. Standard input comes from `stdin`, and not from `input`.
///
/// The secret is ready before any input is read, so it can be saved before the job is sent.
/// [`StreamProcessor`](crate::StreamProcessor) has an example.
pub fn seal_stream<'a>(
    program: &Program,
    input: &'a Input,
    stdin: impl Read + 'a,
    processor: &PublicKey,
) -> Result<(JobWriter<'a>, Secret), Error> {
    scrubbed(|| {
        let randomness = &mut input.randomness();
        let (job, chunks) =
            fxa_seal::seal_streaming(&program.0, &input.given, (stdin, Pace::Bulk), randomness)
                .map_err(Classify::classify)?;
        let secret = fxa_seal::Secret::new(&job, program.0.debug.clone());
        Ok((JobWriter { head: job.lock(&processor.0, randomness), chunks }, Secret(secret)))
    })
}

/// A job whose input has yet to be read and encrypted.
pub struct JobWriter<'a> {
    head: fxa_job::Job,
    chunks: InputWriter<'a>,
}

impl JobWriter<'_> {
    /// Writes the job's file, reading the input a chunk at a time.
    pub fn write_to(mut self, mut file: impl Write) -> Result<(), Error> {
        Ok(scrubbed(|| self.head.write_with(&mut self.chunks, &mut file))?)
    }
}

impl fmt::Debug for JobWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JobWriter").finish_non_exhaustive()
    }
}
