//! The offsets that come from a key and not from the scheme: of memory words, of line addresses,
//! and of each position of input and output in version 1 of the files. Each is AES of a block that names it.

use aes::Aes128;

use crate::word_cipher::encrypt_blocks;
use crate::{AesKey, Block, LINE_WORDS, LineNumber, Masking, Offset, Padding};

/// A padding names its own offset. These name the others, and have no domain, so none is a padding.
const MEMORY_LOW_LANES: u64 = 0;
const MEMORY_HIGH_LANE: u64 = 1;
const ADDRESS_SHIFT: u64 = 2;

/// One block gives the low lanes of this many memory words.
const LANES_PER_BLOCK: usize = 4;

/// The pseudorandom offsets of one job.
#[derive(Clone)]
pub struct KeyedOffsets {
    masking: Masking,
    key: AesKey,
    aes: Box<Aes128>,
}

fn name(purpose: u64, index: u64) -> Block {
    (u128::from(purpose) << 64 | u128::from(index)).to_le_bytes()
}

impl KeyedOffsets {
    pub(crate) fn new(masking: Masking, key: AesKey) -> Self {
        Self { masking, aes: Box::new(key.expand()), key }
    }

    /// The key, for a core with its own AES unit, unless every offset is zero.
    ///
    /// The low lanes of line `n` are the encryptions of the 128-bit numbers `4n` to `4n + 3`.
    pub fn key(&self) -> Option<&AesKey> {
        (!self.masking.insecure_no_offsets).then_some(&self.key)
    }

    #[inline]
    fn evaluate<const N: usize>(&self, mut blocks: [Block; N]) -> [Block; N] {
        if self.masking.insecure_no_offsets {
            return [[0; 16]; N];
        }
        encrypt_blocks(&self.aes, &mut blocks);
        blocks
    }

    #[inline]
    fn single(&self, purpose: u64) -> Offset {
        let [block] = self.evaluate([name(purpose, 0)]);
        Offset::from_bits(u128::from_le_bytes(block))
    }

    /// `F`: the offset of each word of a keyed line, and what a line never written holds.
    pub fn memory(&self, line: LineNumber) -> [Offset; LINE_WORDS] {
        fn names<const N: usize>(purpose: u64, line: LineNumber) -> [Block; N] {
            std::array::from_fn(|index| {
                name(purpose, u64::from(line.get()) * N as u64 + index as u64)
            })
        }
        let low: [Block; LINE_WORDS / LANES_PER_BLOCK] =
            self.evaluate(names(MEMORY_LOW_LANES, line));
        let (low, _) = low.as_flattened().as_chunks::<4>();
        let mut words = [[0; 16]; LINE_WORDS];
        if self.masking.bits.is_wide() {
            words = self.evaluate(names(MEMORY_HIGH_LANE, line));
        }
        std::array::from_fn(|index| {
            words[index][..4].copy_from_slice(&low[index]);
            Offset::from_bits(u128::from_le_bytes(words[index]))
        })
    }

    /// The offset of every line address.
    pub fn address_shift(&self) -> Offset {
        self.single(ADDRESS_SHIFT)
    }

    /// The offset of the word of input, output or ending that has this padding.
    #[inline]
    pub fn stream(&self, padding: Padding) -> Offset {
        self.single(padding.0)
    }
}
