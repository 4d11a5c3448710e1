//! The user's first step: from a program and its input to a job.

use fxa_cipher::{Randomness, scrubbed};

use crate::error::Classify;
use crate::{Error, Job, Program, PublicKey, Secret};

/// What a program is given. It starts with no arguments, no files and an empty standard input.
#[derive(Clone, Debug, Default)]
pub struct Input {
    pub(crate) given: fxa_seal::Input,
    pub(crate) seed: Option<u64>,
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
