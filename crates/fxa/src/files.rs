//! The things that users store, each with the bytes of its file.

use std::fmt;

use fxa_cipher::scrubbed;
use zeroize::Zeroizing;

use crate::{Arrays, Conditions, Error, OffsetBits};

/// A compiled program: a template that holds no key and no randomness. Seal it anew for each run.
///
/// It displays as assembly text, which [`Compiler::build`](crate::Compiler::build) reads back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program(pub(crate) fxa_program::Program);

/// A processor's private key. Whoever holds it can read every job sealed to it.
pub struct Identity(pub(crate) fxa_cipher::Identity);

/// The key to which users seal jobs for one processor.
#[derive(Clone)]
pub struct PublicKey(pub(crate) fxa_cipher::PublicKey);

/// A sealed program with its input. It is safe to give to the operator.
#[derive(Clone)]
pub struct Job(pub(crate) fxa_job::Job);

/// What the user keeps of a sealing. It opens all of one job and its results.
#[derive(Clone)]
pub struct Secret(pub(crate) fxa_seal::Secret);

/// What a run wrote and how it ended, encrypted.
#[derive(Clone)]
pub struct JobResult(pub(crate) fxa_job::JobResult);

/// A run that was stopped part way, encrypted. It goes on only beside its job.
#[derive(Clone)]
pub struct Checkpoint(pub(crate) fxa_job::Checkpoint);

/// Gives each type its file, and a `Debug` that shows nothing of it.
macro_rules! stored {
    ($($name:ident: $inner:ty => $bytes:ty,)*) => {$(
        impl $name {
            /// The contents of its file.
            pub fn to_bytes(&self) -> $bytes {
                scrubbed(|| self.0.to_file())
            }

            /// Reads the contents of a file that this or any earlier fxa wrote.
            pub fn from_bytes(file: &[u8]) -> Result<Self, Error> {
                Ok(Self(scrubbed(|| <$inner>::from_file(file))?))
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )*};
}

stored! {
    Identity: fxa_cipher::Identity => Zeroizing<Vec<u8>>,
    PublicKey: fxa_cipher::PublicKey => Vec<u8>,
    Job: fxa_job::Job => Vec<u8>,
    Secret: fxa_seal::Secret => Zeroizing<Vec<u8>>,
    JobResult: fxa_job::JobResult => Vec<u8>,
    Checkpoint: fxa_job::Checkpoint => Vec<u8>,
}

impl Program {
    /// The contents of its file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Reads the contents of a file that this or any earlier fxa wrote.
    pub fn from_bytes(file: &[u8]) -> Result<Self, Error> {
        Ok(Self(fxa_program::Program::from_bytes(file)?))
    }

    /// How many instructions it has.
    pub fn instructions(&self) -> usize {
        self.0.code.len()
    }

    /// The scheme that was asked for objects in memory.
    pub fn arrays(&self) -> Arrays {
        self.0.protection.arrays
    }

    /// How its conditions branch.
    pub fn conditions(&self) -> Conditions {
        self.0.protection.conditions
    }

    /// How wide its offsets are.
    pub fn offset_bits(&self) -> OffsetBits {
        self.0.protection.offset_bits
    }

    /// Whether it runs the same instructions on the same addresses for all inputs of one length.
    pub fn is_oblivious(&self) -> bool {
        self.0.protection.oblivious
    }

    /// Whether it is oblivious, and has no loop and no branch.
    pub fn is_unrolled(&self) -> bool {
        self.0.protection.unroll
    }

    /// Whether it was built with every offset zero, as the control for an experiment.
    pub fn insecure_no_offsets(&self) -> bool {
        self.0.protection.insecure_no_offsets
    }

    /// Whether it is oblivious only on the word of an older compiler, and should be compiled again.
    pub fn has_untrusted_reveals(&self) -> bool {
        !self.0.untrusted_reveals.is_empty()
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Identity {
    /// Draws a new key from the operating system's randomness.
    pub fn generate() -> Self {
        Self(fxa_cipher::Identity::generate())
    }

    /// The key to give to users.
    pub fn public_key(&self) -> PublicKey {
        PublicKey(self.0.public_key().clone())
    }
}

impl PublicKey {
    /// A short name for the key, as messages give it.
    pub fn fingerprint(&self) -> String {
        self.0.fingerprint().to_string()
    }
}
