//! The numbered streams of input and output.

use serde::{Deserialize, Serialize};

/// The most bytes that one `read` or `write` moves, which bounds the work of a step.
pub const MAX_BLOCK_BYTES: usize = 4096;

/// A stream of bytes between the user and the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Stream {
    /// Standard input.
    Stdin,
    /// Standard output.
    Stdout,
    /// Standard error.
    Stderr,
    /// The command-line arguments, each ended by a NUL.
    Arguments,
    /// Files brought in: for each, its name, a NUL, a 32-bit length and its contents.
    FilesIn,
    /// Files written, in the form of [`Stream::FilesIn`].
    FilesOut,
    /// Output whose length is secret, as pairs of bytes. The first names the stream that the
    /// second belongs to, or is 0 if the second is padding, or is [`Stream::OVERRUN`].
    Guarded,
    /// All that is public about the arguments and the files, as 32-bit numbers: how many arguments
    /// there are and the length of each without its NUL, then how many files and for each the
    /// length of its name and of its contents.
    Lengths,
}

impl Stream {
    /// Every stream, in the order of their numbers.
    pub const ALL: [Self; 8] = [
        Self::Stdin,
        Self::Stdout,
        Self::Stderr,
        Self::Arguments,
        Self::FilesIn,
        Self::FilesOut,
        Self::Guarded,
        Self::Lengths,
    ];

    /// On [`Stream::Guarded`], marks the eight bytes that name a loop which passed its bound: its
    /// line, then its file's number, each a little-endian word.
    pub const OVERRUN: u8 = 0xff;

    /// The file's number has these many bits. Those above are 0 for a loop, or 1 for a read of a
    /// public member of a struct that a secret has strayed into.
    pub const OVERRUN_KIND_SHIFT: u32 = 24;

    /// The stream with this number.
    pub fn from_number(number: i32) -> Option<Self> {
        Self::ALL.get(usize::try_from(number).ok()?).copied()
    }

    /// The number that instructions use.
    pub const fn number(self) -> i32 {
        self as i32
    }

    /// Whether the program reads this stream. It writes the others.
    pub const fn is_input(self) -> bool {
        matches!(self, Self::Stdin | Self::Arguments | Self::FilesIn | Self::Lengths)
    }
}
