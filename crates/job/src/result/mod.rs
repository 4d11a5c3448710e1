//! The result: what a run wrote, and how it ended.
//!
//! It is a *leg* for each run, from the first to the last that resumed. A leg is a fresh salt and then
//! chunks, under a key that comes from all the salts and counts of chunks so far. So two runs never
//! share a key, and no leg can be dropped, cut or exchanged. A chunk holds *spans*: bytes that were
//! written to one stream with nothing to another between them. The last chunk holds the ending.

mod reader;
mod writer;

use fxa_cipher::{Frame, Salt};
use fxa_format::{FileKind, FormatError};

pub use self::reader::ResultReader;
pub(crate) use self::reader::Visit;
pub use self::writer::{ResultMark, ResultWriter};

const KIND: FileKind = FileKind::Result;

/// Stands where a frame could, and says that a salt follows. No chunk is this long.
const NEW_LEG: [u8; Frame::BYTES] = (1u32 << 30).to_le_bytes();

/// What the first leg follows.
const ORIGIN: Salt = Salt([0; 32]);

/// A span starts with the number of its stream, in a byte, and its length, in three.
const SPAN_HEADER_BYTES: usize = 4;

/// A result file that is all in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobResult(Vec<u8>);

impl JobResult {
    /// Reads a `.result` file.
    pub fn from_file(file: &[u8]) -> Result<Self, FormatError> {
        KIND.body(file).map(|_| Self(file.to_vec()))
    }

    /// The contents of a `.result` file.
    pub fn to_file(&self) -> Vec<u8> {
        self.0.clone()
    }

    /// The same, without a copy.
    pub fn as_file(&self) -> &[u8] {
        &self.0
    }
}
