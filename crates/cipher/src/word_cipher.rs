//! Encrypting one word with its padding.
//!
//! A 32-bit or 64-bit word and its padding fill one AES block. A 128-bit word takes two, and goes
//! through Luby and Rackoff's four-round Feistel network with an independent AES key for each
//! round. Both are strong pseudorandom permutations, so a changed ciphertext decrypts to noise, and
//! the check of the padding catches it.

use aes::Aes128;
use aes::cipher::{Array, BlockCipherDecrypt, BlockCipherEncrypt};

use crate::{AesKey, Block, Ciphertext, LINE_WORDS, Masked, OffsetBits, Padding};

pub(crate) const FEISTEL_ROUNDS: usize = 4;

/// A word that does not belong where it was found: it was changed, moved, or made under another key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("an encrypted word does not belong where it stands")]
pub struct ForeignWord;

/// Encrypts and decrypts the words of one width under one key.
#[derive(Clone)]
pub struct WordCipher {
    bits: OffsetBits,
    /// One key, or one for each Feistel round.
    rounds: Vec<Aes128>,
    first_key: AesKey,
}

#[inline]
pub(crate) fn encrypt_blocks(aes: &Aes128, blocks: &mut [Block]) {
    aes.encrypt_blocks(Array::cast_slice_from_core_mut(blocks));
}

impl WordCipher {
    pub(crate) fn new(bits: OffsetBits, key: impl Fn(u8) -> AesKey) -> Self {
        let count = if bits.blocks() == 1 { 1 } else { FEISTEL_ROUNDS as u8 };
        let rounds = (0..count).map(|round| key(round).expand()).collect();
        Self { bits, rounds, first_key: key(0) }
    }

    /// The width of its words.
    pub fn bits(&self) -> OffsetBits {
        self.bits
    }

    /// The key, for a core with its own AES unit, if words are 32 bits wide.
    pub fn narrow_key(&self) -> Option<&AesKey> {
        (!self.bits.is_wide()).then_some(&self.first_key)
    }

    /// Encrypts a word.
    #[inline]
    pub fn encrypt(&self, word: Masked, padding: Padding) -> Ciphertext {
        let mut blocks = [[0; 16]; 2];
        let blocks = &mut blocks[..self.bits.blocks()];
        self.pack(word, padding, blocks);
        self.forward(blocks);
        Ciphertext::from_blocks(blocks)
    }

    /// Decrypts a word that must have this padding.
    #[inline]
    pub fn decrypt(&self, word: &Ciphertext, padding: Padding) -> Result<Masked, ForeignWord> {
        Ok(self.decrypt_where(word, |found| found == padding)?.0)
    }

    /// Decrypts a word whose padding carries news, such as a diddle bit, and must be `acceptable`.
    #[inline]
    pub fn decrypt_where(
        &self,
        word: &Ciphertext,
        acceptable: impl FnOnce(Padding) -> bool,
    ) -> Result<(Masked, Padding), ForeignWord> {
        let mut word = *word;
        let (blocks, _) = word.as_bytes_mut().as_chunks_mut();
        if blocks.len() != self.bits.blocks() {
            return Err(ForeignWord);
        }
        self.backward(blocks);
        self.unpack(blocks).filter(|&(_, padding)| acceptable(padding)).ok_or(ForeignWord)
    }

    /// Fills `blocks` with up to a line of words, given by index, faster than one at a time.
    #[inline]
    pub fn encrypt_many(
        &self,
        blocks: &mut [Block],
        mut word: impl FnMut(usize) -> (Masked, Padding),
    ) {
        for (index, place) in blocks.chunks_exact_mut(self.bits.blocks()).enumerate() {
            let (word, padding) = word(index);
            self.pack(word, padding, place);
        }
        self.forward(blocks);
    }

    /// Decrypts up to a line of words, spoiling `blocks`. `accept` must check each padding.
    #[inline]
    pub fn decrypt_many(
        &self,
        blocks: &mut [Block],
        mut accept: impl FnMut(usize, Masked, Padding) -> bool,
    ) -> Result<(), ForeignWord> {
        self.backward(blocks);
        let mut places = blocks.chunks_exact(self.bits.blocks()).enumerate();
        let all = places.all(|(index, place)| {
            self.unpack(place).is_some_and(|(word, padding)| accept(index, word, padding))
        });
        if all { Ok(()) } else { Err(ForeignWord) }
    }

    /// Encrypts a line into `blocks`, which has room for exactly that. `first` pads its first word.
    pub fn encrypt_line(&self, words: &[Masked; LINE_WORDS], first: Padding, blocks: &mut [Block]) {
        assert_eq!(blocks.len(), LINE_WORDS * self.bits.blocks());
        self.encrypt_many(blocks, |index| (words[index], first.along(index)));
    }

    /// Undoes [`WordCipher::encrypt_line`].
    pub fn decrypt_line(
        &self,
        blocks: &[Block],
        first: Padding,
    ) -> Result<[Masked; LINE_WORDS], ForeignWord> {
        let mut copy = [[0; 16]; 2 * LINE_WORDS];
        let copy = &mut copy[..LINE_WORDS * self.bits.blocks()];
        if blocks.len() != copy.len() {
            return Err(ForeignWord);
        }
        copy.copy_from_slice(blocks);
        let mut words = [Masked::default(); LINE_WORDS];
        self.decrypt_many(copy, |index, word, padding| {
            words[index] = word;
            padding == first.along(index)
        })?;
        Ok(words)
    }

    /// The word is at the bottom of the plaintext and the padding at the top, with zeros between.
    #[inline]
    fn pack(&self, word: Masked, padding: Padding, blocks: &mut [Block]) {
        let (word, padding) = (word.reveal(self.bits), u128::from(padding.0) << 64);
        match blocks {
            [only] => *only = (word | padding).to_le_bytes(),
            _ => blocks.copy_from_slice(&[word.to_le_bytes(), padding.to_le_bytes()]),
        }
    }

    #[inline]
    fn unpack(&self, blocks: &[Block]) -> Option<(Masked, Padding)> {
        let (bottom, top) = (u128::from_le_bytes(blocks[0]), u128::from_le_bytes(*blocks.last()?));
        let word = bottom & self.bits.mask();
        let between = if blocks.len() == 1 { (bottom ^ word) as u64 } else { top as u64 };
        (between == 0).then_some((Masked::from_bits(word), Padding((top >> 64) as u64)))
    }

    #[inline]
    fn forward(&self, blocks: &mut [Block]) {
        match &self.rounds[..] {
            [aes] => encrypt_blocks(aes, blocks),
            rounds => rounds.iter().enumerate().for_each(|round| feistel_round(round, blocks)),
        }
    }

    #[inline]
    fn backward(&self, blocks: &mut [Block]) {
        match &self.rounds[..] {
            [aes] => aes.decrypt_blocks(Array::cast_slice_from_core_mut(blocks)),
            rounds => {
                rounds.iter().enumerate().rev().for_each(|round| feistel_round(round, blocks));
            }
        }
    }
}

/// Even rounds change the second block of each word by the first, and odd rounds the reverse.
fn feistel_round((round, aes): (usize, &Aes128), blocks: &mut [Block]) {
    let (words, _) = blocks.as_chunks_mut::<2>();
    let (source, target) = (round % 2, 1 - round % 2);
    let mut pads = [[0; 16]; LINE_WORDS];
    let pads = &mut pads[..words.len()];
    for (pad, word) in pads.iter_mut().zip(&*words) {
        *pad = word[source];
    }
    encrypt_blocks(aes, pads);
    for (pad, word) in pads.iter().zip(words) {
        word[target] =
            (u128::from_ne_bytes(word[target]) ^ u128::from_ne_bytes(*pad)).to_ne_bytes();
    }
}
