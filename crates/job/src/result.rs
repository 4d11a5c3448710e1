//! The result: what a run wrote, and how it ended.

use fxa_cipher::{Ciphertexts, JobKey, OffsetBits, Salt};
use fxa_format::{FileKind, FormatError};

use crate::locked::Locked;
use crate::wire::Put;
use crate::{EncryptedEnding, JobError};

const KIND: FileKind = FileKind::Result;

/// The words that a run sent to its user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transcript {
    /// What the key of these words is derived with.
    pub salt: Salt,
    /// The output of all streams, in the order written.
    pub output: Ciphertexts,
    /// How the run ended.
    pub ending: EncryptedEnding,
}

/// A [`Transcript`], encrypted and authenticated whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobResult(Locked);

impl JobResult {
    /// Locks a transcript.
    pub fn lock(key: &JobKey, transcript: &Transcript) -> Self {
        Self(Locked::new(KIND, key, |file| {
            file.extend(transcript.salt.0);
            file.put_counted(transcript.output.as_bytes());
            file.put_counted(&transcript.ending.each_ref().map(|word| word.as_bytes()).concat());
        }))
    }

    /// Authenticates the result of the job that has this key and width.
    pub fn unlock(&self, key: &JobKey, bits: OffsetBits) -> Result<Transcript, JobError> {
        self.0.unlock(key, JobError::WrongSecret(KIND), |reader| {
            Some(Transcript {
                salt: Salt(reader.array()?),
                output: reader.ciphertexts(bits)?,
                ending: reader.ciphertexts(bits)?.iter().collect::<Vec<_>>().try_into().ok()?,
            })
        })
    }

    /// Reads a `.result` file.
    pub fn from_file(file: &[u8]) -> Result<Self, FormatError> {
        Locked::from_file(KIND, file).map(Self)
    }

    /// The contents of a `.result` file.
    pub fn to_file(&self) -> Vec<u8> {
        self.0.to_file()
    }
}
