//! Why a run cannot start or go on.

use std::io;

use fxa_job::{JobError, StreamError};

/// Why a run cannot start or go on. A fault of the program is not an error: it goes to the user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProcessorError {
    /// The job or the checkpoint is refused.
    #[error(transparent)]
    Job(#[from] JobError),
    /// The starting memory is more than the limit allows.
    #[error("the job's data does not fit the memory limit (--memory)")]
    MemoryLimit,
    /// The cache asked for is more than [`Options::MAX_CACHE_BYTES`](crate::Options::MAX_CACHE_BYTES).
    #[error("the cache can be at most 1 GiB")]
    CacheTooLarge,
    /// The host would not give the address space for the core's tables.
    #[error("cannot reserve memory for the processor: {0}")]
    Reserve(#[source] io::Error),
    /// Memory failed its check as it was being saved.
    #[error("memory was tampered with, so there can be no checkpoint")]
    Tampered,
    /// A run that has faulted cannot be saved.
    #[error("the program has faulted, so there can be no checkpoint")]
    Faulted,
    /// The job could not be read, or the result could not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<StreamError> for ProcessorError {
    fn from(error: StreamError) -> Self {
        match error {
            StreamError::Refused(error) => error.into(),
            StreamError::Io(error) => error.into(),
        }
    }
}
