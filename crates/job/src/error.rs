//! Why a job, a result or a checkpoint is refused.

use std::io;

use fxa_cipher::Fingerprint;
use fxa_format::{FileKind, FormatError};
use fxa_isa::{DecodeError, Pc};

/// Why a job, a result or a checkpoint is refused. No message holds anything secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum JobError {
    /// The file is not of its kind, is too new, or was damaged by accident.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// The job is for another processor.
    #[error(
        "wrong key: this job is sealed to key {sealed_to}, and this identity is key {identity}"
    )]
    WrongIdentity {
        /// The key that the job names.
        sealed_to: Fingerprint,
        /// The key that was offered.
        identity: Fingerprint,
    },
    /// The secret is of another sealing.
    #[error("wrong secret: this {0} comes from another sealing")]
    WrongSecret(FileKind),
    /// The checkpoint is of another job.
    #[error("this checkpoint was taken from another job")]
    WrongJob,
    /// The file is well formed and fails authentication.
    #[error("this {0} has been tampered with or damaged: it fails authentication")]
    Tampered(FileKind),
    /// The file ends before its last chunk.
    #[error("this {0} was cut short")]
    CutShort(FileKind),
    /// The run had handed on the start of its result, and that was not given back.
    #[error("this checkpoint goes on from {0} bytes of result, which are missing or changed")]
    EarlierResult(u64),
    /// The file is authentic, but its maker put in it a word that does not belong where it stands.
    #[error("this {0} holds an encrypted word that does not belong where it stands")]
    ForeignWord(FileKind),
    /// The job is authentic, but its maker put in it something that is not FxA code.
    #[error("this job's code is invalid at pc {pc}: {error}")]
    InvalidCode {
        /// The instruction's position.
        pc: Pc,
        /// What is wrong with it.
        error: DecodeError,
    },
}

/// Why a file that is read a piece at a time cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum StreamError {
    /// The file is refused.
    #[error(transparent)]
    Refused(#[from] JobError),
    /// A reader or a writer failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl StreamError {
    /// The failure of a read from a job, which must not end there.
    pub(crate) fn in_job(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => JobError::CutShort(FileKind::Job).into(),
            _ => error.into(),
        }
    }

    /// The refusal, where all that was read or written is in memory.
    ///
    /// # Panics
    /// If a reader or a writer failed.
    pub fn in_memory(self) -> JobError {
        match self {
            Self::Refused(error) => error,
            Self::Io(error) => unreachable!("memory does not fail: {error}"),
        }
    }
}

impl From<FormatError> for StreamError {
    fn from(error: FormatError) -> Self {
        Self::Refused(error.into())
    }
}
