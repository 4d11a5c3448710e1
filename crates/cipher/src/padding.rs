//! The 64 bits beside each word that say what it is and where it belongs: conditions 4 and 4*.

use crate::{LINE_WORDS, LineNumber};

/// The kinds of ciphertext. No two kinds collide, because the kind is in the padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// An instruction's constant.
    Constant = 1,
    /// A register's contents in a job or a checkpoint.
    SavedRegister,
    /// A memory word in a job or a checkpoint.
    SavedMemory,
    /// A register's contents during a run.
    Register,
    /// A memory word during a run.
    Memory,
    /// The address of a line.
    Address,
    /// A word of input, in version 1 of the files. So are the next two.
    Input,
    /// A word of output.
    Output,
    /// One of the words that say how a run ended.
    Ending,
}

/// A word's domain, in the top four bits, and below it what binds the word to its place.
///
/// No padding is used twice under one key, except [`Padding::ADDRESS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Padding(pub(crate) u64);

const BINDING_BITS: u32 = 60;
const DIDDLE: u64 = 1 << 48;

impl Padding {
    /// Of every line address, so that a line has one ciphertext and memory can find it.
    pub const ADDRESS: Self = Self::new(Domain::Address, 0);

    /// No run lives to use up a counter: at one a nanosecond, the shortest lasts two years.
    #[inline]
    const fn new(domain: Domain, binding: u64) -> Self {
        assert!(binding >> BINDING_BITS == 0, "a padding counter is used up");
        Self((domain as u64) << BINDING_BITS | binding)
    }

    /// Of constant number `position` of the instruction with `opcode` at `pc`.
    #[inline]
    pub const fn constant(pc: u32, opcode: u8, position: u8, diddle: bool) -> Self {
        let place = (position as u64) << 40 | (opcode as u64) << 32 | pc as u64;
        Self::new(Domain::Constant, if diddle { place | DIDDLE } else { place })
    }

    /// Of a register in a job or a checkpoint.
    pub const fn saved_register(register: u8) -> Self {
        Self::new(Domain::SavedRegister, register as u64)
    }

    /// Of the first word of a line in a job or a checkpoint.
    pub const fn saved_line(line: LineNumber) -> Self {
        Self::new(Domain::SavedMemory, line.get() as u64 * LINE_WORDS as u64)
    }

    /// Of the register word that a run encrypts as its `nonce`th.
    #[inline]
    pub const fn register(nonce: u64) -> Self {
        Self::new(Domain::Register, nonce)
    }

    /// Of the first word of the line that a run writes to memory as its `nonce`th.
    #[inline]
    pub const fn line(nonce: u64) -> Self {
        Self::new(Domain::Memory, nonce * LINE_WORDS as u64)
    }

    /// Of the word at `position` in an input stream.
    #[inline]
    pub const fn input(stream: u8, position: u64) -> Self {
        Self::new(Domain::Input, position << 4 | stream as u64)
    }

    /// Of the word at `position` in the output of all streams together.
    #[inline]
    pub const fn output(stream: u8, position: u64) -> Self {
        Self::new(Domain::Output, position << 4 | stream as u64)
    }

    /// Of word `index` of the ending that follows `output_words` words of output.
    pub const fn ending(index: u8, output_words: u64) -> Self {
        Self::new(Domain::Ending, output_words << 4 | index as u64)
    }

    /// Of the word `index` places along the line whose first word has this padding.
    #[inline]
    #[must_use]
    pub const fn along(self, index: usize) -> Self {
        Self(self.0 + index as u64)
    }

    /// The stream that the padding of an input or output word names.
    pub const fn stream(self) -> u8 {
        self.0 as u8 & 0xf
    }

    /// The diddle bit of a constant's padding.
    #[inline]
    pub const fn diddle(self) -> bool {
        self.0 & DIDDLE != 0
    }

    /// The bits, as they stand in the top of the plaintext.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }
}
