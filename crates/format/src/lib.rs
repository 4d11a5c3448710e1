//! What every fxa file shares: an envelope that names its kind and version, and an atomic write.

mod atomic;
mod envelope;

pub use atomic::{Access, Existing, StagedFile, is_special, write_atomically};
pub use envelope::{Checksum, FileKind, FormatError, Header};
