//! Words as the operator sees them.

use std::fmt;

use crate::OffsetBits;

/// One AES block.
pub type Block = [u8; 16];

/// An encrypted word: one block, or two for a 128-bit word. It prints as hexadecimal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(C, align(16))]
pub struct Ciphertext {
    blocks: [Block; 2],
    double: bool,
}

impl Ciphertext {
    /// The ciphertext made of `blocks`.
    ///
    /// # Panics
    /// Unless there are one or two.
    #[inline]
    pub fn from_blocks(blocks: &[Block]) -> Self {
        match *blocks {
            [only] => Self { blocks: [only, [0; 16]], double: false },
            [first, second] => Self { blocks: [first, second], double: true },
            _ => panic!("a ciphertext is one block or two"),
        }
    }

    /// Its one or two blocks.
    #[inline]
    pub fn blocks(&self) -> &[Block] {
        &self.blocks[..1 + usize::from(self.double)]
    }

    /// Its 16 or 32 bytes.
    pub fn as_bytes(&self) -> &[u8] {
        self.blocks().as_flattened()
    }

    /// Its bytes, for an operator to change.
    pub fn as_bytes_mut(&mut self) -> &mut [u8] {
        self.blocks[..1 + usize::from(self.double)].as_flattened_mut()
    }
}

impl fmt::Display for Ciphertext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::write_hex(f, self.as_bytes())
    }
}

impl fmt::Debug for Ciphertext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "E[{self}]")
    }
}

/// A sequence of ciphertexts of one size, packed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ciphertexts {
    bits: OffsetBits,
    blocks: Vec<Block>,
}

impl Ciphertexts {
    /// An empty sequence of words of this width.
    pub const fn new(bits: OffsetBits) -> Self {
        Self { bits, blocks: Vec::new() }
    }

    /// The words in `bytes`, if they are a whole number.
    pub fn from_bytes(bits: OffsetBits, bytes: &[u8]) -> Option<Self> {
        let (blocks, rest) = bytes.as_chunks();
        (rest.is_empty() && blocks.len() % bits.blocks() == 0)
            .then(|| Self { bits, blocks: blocks.to_vec() })
    }

    /// The words, one after another.
    pub fn as_bytes(&self) -> &[u8] {
        self.blocks.as_flattened()
    }

    /// The number of words.
    #[inline]
    pub fn len(&self) -> usize {
        self.blocks.len() >> (self.bits.blocks() - 1)
    }

    /// Whether there are no words.
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// The word at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Ciphertext> {
        let size = self.bits.blocks();
        self.blocks.get(index * size..(index + 1) * size).map(Ciphertext::from_blocks)
    }

    /// Every word, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Ciphertext> {
        self.blocks.chunks_exact(self.bits.blocks()).map(Ciphertext::from_blocks)
    }

    /// Appends a word.
    ///
    /// # Panics
    /// If it is not the size of the others.
    #[inline]
    pub fn push(&mut self, word: Ciphertext) {
        assert_eq!(word.blocks().len(), self.bits.blocks(), "ciphertexts of two sizes");
        self.blocks.extend_from_slice(word.blocks());
    }

    /// Removes every word.
    pub fn clear(&mut self) {
        self.blocks.clear();
    }
}

impl Extend<Ciphertext> for Ciphertexts {
    fn extend<I: IntoIterator<Item = Ciphertext>>(&mut self, words: I) {
        words.into_iter().for_each(|word| self.push(word));
    }
}
