//! The memory unit. It is outside the core: it has no key, holds only ciphertext, and is not trusted.

use fxa_cipher::{Block, Ciphertext, Ciphertexts, LINE_WORDS, OffsetBits};

use super::pages::{Pages, prefetch};

/// Memory is reserved from the host for this many lines at once.
const BANK_LINES: usize = 1 << 17;

/// So much of the first bank is in small pages.
const SMALL_PAGE_BYTES: usize = 512 << 10;

/// Where the memory unit keeps a line. Lines get slots in the order in which they first arrive, so
/// a slot says no more than the line's encrypted address does. The core keeps it to save a look-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub(super) u32);

/// Lines of [`LINE_WORDS`] encrypted words, each known by its encrypted address.
///
/// The operator may read and rewrite any of them. The core checks each line as it takes it back.
/// A method that is given another unit's slot, or an index past the line, may panic.
pub struct MemoryUnit {
    blocks_per_word: usize,
    addresses: Ciphertexts,
    banks: Vec<Pages<Block>>,
}

impl MemoryUnit {
    pub(super) fn new(bits: OffsetBits) -> Self {
        Self {
            blocks_per_word: bits.blocks(),
            addresses: Ciphertexts::new(bits),
            banks: Vec::new(),
        }
    }

    /// Every line's slot and encrypted address.
    pub fn lines(&self) -> impl ExactSizeIterator<Item = (Slot, Ciphertext)> {
        self.addresses.iter().enumerate().map(|(slot, address)| (Slot(slot as u32), address))
    }

    /// One word of a line.
    pub fn word(&self, slot: Slot, index: usize) -> Ciphertext {
        let size = self.blocks_per_word;
        Ciphertext::from_blocks(&self.blocks(slot)[index * size..][..size])
    }

    /// Rewrites one word of a line.
    pub fn set_word(&mut self, slot: Slot, index: usize, word: Ciphertext) {
        let size = self.blocks_per_word;
        self.blocks_mut(slot)[index * size..][..size].copy_from_slice(word.blocks());
    }

    /// All the words of a line.
    #[inline]
    pub fn blocks(&self, slot: Slot) -> &[Block] {
        let (bank, range) = self.place(slot);
        &self.banks[bank][range]
    }

    /// All the words of a line, to rewrite.
    #[inline]
    pub fn blocks_mut(&mut self, slot: Slot) -> &mut [Block] {
        let (bank, range) = self.place(slot);
        &mut self.banks[bank][range]
    }

    #[inline]
    fn place(&self, Slot(slot): Slot) -> (usize, std::ops::Range<usize>) {
        let length = LINE_WORDS * self.blocks_per_word;
        let start = slot as usize % BANK_LINES * length;
        (slot as usize / BANK_LINES, start..start + length)
    }

    /// Makes room for `lines` in all, unless the host has none.
    pub(super) fn reserve(&mut self, lines: usize) -> bool {
        while self.banks.len() * BANK_LINES < lines {
            let Ok(bank) = Pages::zeroed(BANK_LINES * LINE_WORDS * self.blocks_per_word) else {
                return false;
            };
            bank.prefer_huge_pages(if self.banks.is_empty() { SMALL_PAGE_BYTES } else { 0 });
            self.banks.push(bank);
        }
        true
    }

    /// The slot for a line that has none yet.
    pub(super) fn allocate(&mut self, address: Ciphertext) -> Slot {
        self.addresses.push(address);
        Slot(self.addresses.len() as u32 - 1)
    }

    /// Tells the host that a line will soon be needed.
    #[inline(always)]
    pub(super) fn prefetch(&self, slot: Slot) {
        let first = self.blocks(slot).as_ptr();
        (0..LINE_WORDS).step_by(4).for_each(|block| prefetch(first.wrapping_add(block)));
    }
}
