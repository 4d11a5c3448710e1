//! What every fxa file shares: an envelope that names its kind and version, and an atomic write.

mod atomic;
mod envelope;

pub use atomic::{Access, Existing, StagedFile, write_atomically};
pub use envelope::{FileKind, FormatError, Header};
