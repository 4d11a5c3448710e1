//! Why a call failed, sorted by what a caller can do about it.

use std::{fmt, io};

use fxa_audit::AuditError;
use fxa_format::FormatError;
use fxa_job::{JobError, StreamError};
use fxa_processor::ProcessorError;
use fxa_seal::SealError;

use crate::CompileError;

/// Why a call failed. A fault of the C program is no error: it is an [`Ending`](crate::Ending).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source does not make a program.
    #[error(transparent)]
    Compile(#[from] CompileError),
    /// A file is of another kind, is too new, or was damaged.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// The identity, the secret or the checkpoint belongs to another job.
    #[error(transparent)]
    WrongKey(Detail),
    /// Something failed authentication, or ends before its last chunk.
    #[error(transparent)]
    Tampered(Detail),
    /// An argument, or an authentic job, makes no sense.
    #[error(transparent)]
    Invalid(Detail),
    /// A checkpoint goes on from the start of a result, which is missing or has changed.
    #[error(transparent)]
    EarlierResult(Detail),
    /// The job cannot start within the limits given.
    #[error(transparent)]
    Limit(Detail),
    /// A stream or the host failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// The message of an [`Error`]. It holds nothing secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Detail(String);

impl Detail {
    pub(crate) fn of(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

/// The errors of the crates beneath. `From` would make their types part of this crate's interface.
pub(crate) trait Classify {
    fn classify(self) -> Error;
}

impl Classify for JobError {
    fn classify(self) -> Error {
        match self {
            Self::Format(error) => Error::Format(error),
            Self::WrongIdentity { .. } | Self::WrongSecret(_) | Self::WrongJob => {
                Error::WrongKey(Detail::of(self))
            }
            Self::Tampered(_) | Self::CutShort(_) => Error::Tampered(Detail::of(self)),
            Self::EarlierResult(_) => Error::EarlierResult(Detail::of(self)),
            _ => Error::Invalid(Detail::of(self)),
        }
    }
}

impl Classify for StreamError {
    fn classify(self) -> Error {
        match self {
            Self::Refused(error) => error.classify(),
            Self::Io(error) => Error::Io(error),
        }
    }
}

impl Classify for ProcessorError {
    fn classify(self) -> Error {
        match self {
            Self::Job(error) => error.classify(),
            Self::Io(error) => Error::Io(error),
            Self::Tampered => Error::Tampered(Detail::of(self)),
            _ => Error::Limit(Detail::of(self)),
        }
    }
}

impl Classify for SealError {
    fn classify(self) -> Error {
        match self {
            Self::Unreadable(reason) => Error::Io(io::Error::other(reason)),
            _ => Error::Invalid(Detail::of(self)),
        }
    }
}

impl Classify for AuditError {
    fn classify(self) -> Error {
        match self {
            Self::Processor(error) => error.classify(),
            _ => Error::Invalid(Detail::of(self)),
        }
    }
}
