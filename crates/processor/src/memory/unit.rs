//! The memory unit. It is outside the core: it has no key, holds only ciphertext, and is not trusted.

use std::collections::BTreeMap;

use fxa_cipher::{Block, Ciphertext, Ciphertexts, LINE_WORDS, OffsetBits, TAG_BYTES};

use super::codec::Form;
use super::pages::{Pages, prefetch};

/// Memory is reserved from the host for this many lines at once.
const BANK_LINES: usize = 1 << 17;

/// So much of the first bank is in small pages.
const SMALL_PAGE_BYTES: usize = 512 << 10;

/// Where the memory unit keeps a line. Lines get slots in the order in which they first arrive, so
/// a slot says no more than the line's encrypted address does. The core keeps it to save a look-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub(super) u32);

/// Encrypted lines, each known by its encrypted address.
///
/// The operator may read and rewrite any of them. The core checks each line as it takes it back.
/// A method that is given another unit's slot, or an index past the line, may panic.
pub struct MemoryUnit {
    bits: OffsetBits,
    form: Form,
    blocks_per_line: usize,
    /// Of each slot. The core encrypts them only when the operator comes to look.
    pub(super) addresses: Ciphertexts,
    banks: Vec<Pages<Block>>,
    /// Words that the operator wrote, which no packed line would show. Their slots hold zeros.
    misfits: BTreeMap<Slot, Words>,
}

type Words = [Ciphertext; LINE_WORDS];

impl MemoryUnit {
    pub(super) fn new(bits: OffsetBits, form: Form) -> Self {
        Self {
            bits,
            form,
            blocks_per_line: form.blocks_per_line(bits),
            addresses: Ciphertexts::new(bits),
            banks: Vec::new(),
            misfits: BTreeMap::new(),
        }
    }

    /// Every line's slot and encrypted address.
    pub fn lines(&self) -> impl ExactSizeIterator<Item = (Slot, Ciphertext)> {
        self.addresses.iter().enumerate().map(|(slot, address)| (Slot(slot as u32), address))
    }

    /// One word of a line. That of a packed line is a sixteenth of its ciphertext, filled out to the
    /// usual size with its tag, starting from byte `index` of that.
    pub fn word(&self, slot: Slot, index: usize) -> Ciphertext {
        if let Some(words) = self.misfits.get(&slot) {
            return words[index];
        }
        let (blocks, size) = (self.blocks(slot), self.bits.blocks());
        if self.form == Form::Words {
            return Ciphertext::from_blocks(&blocks[index * size..][..size]);
        }
        let (body, tag) = blocks.split_at(blocks.len() - 1);
        let share = body.as_flattened().chunks(body.len()).nth(index).expect("a word of the line");
        let bytes = share.iter().chain(tag[0].iter().cycle().skip(index));
        let mut word = Ciphertext::from_blocks(&blocks[..size]);
        word.as_bytes_mut().iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
        word
    }

    /// Rewrites one word of a line.
    pub fn set_word(&mut self, slot: Slot, index: usize, word: Ciphertext) {
        if self.form == Form::Words {
            let size = self.bits.blocks();
            return self.blocks_mut(slot)[index * size..][..size].copy_from_slice(word.blocks());
        }
        let mut words = self.words(slot);
        words[index] = word;
        self.misfits.remove(&slot);
        let share = self.blocks_per_line - 1;
        let (body, tag) = self.blocks_mut(slot).as_flattened_mut().split_at_mut(share * TAG_BYTES);
        for ((word, part), byte) in words.iter().zip(body.chunks_mut(share)).zip(tag) {
            part.copy_from_slice(&word.as_bytes()[..share]);
            *byte = word.as_bytes()[share];
        }
        // The words may disagree about the tag. They must still read back, and fail the core's check.
        if self.words(slot) != words {
            self.blocks_mut(slot).fill(Block::default());
            self.misfits.insert(slot, words);
        }
    }

    fn words(&self, slot: Slot) -> Words {
        std::array::from_fn(|index| self.word(slot, index))
    }

    /// A line as it is stored: its words, or if it is packed its ciphertext and then its tag.
    #[inline(always)]
    pub fn blocks(&self, slot: Slot) -> &[Block] {
        let (bank, start) = self.locate(slot);
        &self.banks[bank][start..][..self.blocks_per_line]
    }

    /// The same, to rewrite.
    #[inline(always)]
    pub fn blocks_mut(&mut self, slot: Slot) -> &mut [Block] {
        let (bank, start) = self.locate(slot);
        &mut self.banks[bank][start..][..self.blocks_per_line]
    }

    #[inline(always)]
    fn locate(&self, Slot(slot): Slot) -> (usize, usize) {
        (slot as usize / BANK_LINES, slot as usize % BANK_LINES * self.blocks_per_line)
    }

    /// Makes room for `lines` in all, unless the host has none.
    #[inline]
    pub(super) fn reserve(&mut self, lines: usize) -> bool {
        while self.banks.len() * BANK_LINES < lines {
            let Ok(bank) = Pages::zeroed(BANK_LINES * self.blocks_per_line) else {
                return false;
            };
            bank.prefer_huge_pages(if self.banks.is_empty() { SMALL_PAGE_BYTES } else { 0 });
            self.banks.push(bank);
        }
        true
    }

    /// Tells the host that a line will soon be needed. Its own prefetcher follows on a longer one.
    #[inline(always)]
    pub(super) fn prefetch(&self, slot: Slot) {
        let (bank, start) = self.locate(slot);
        let first = self.banks[bank].as_ptr().wrapping_add(start);
        prefetch(first);
        prefetch(first.wrapping_add(4));
    }
}
