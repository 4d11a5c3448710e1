//! The job key, and all that is derived from it with HKDF-SHA-256.

use std::fmt;

use aes::Aes128;
use aes::cipher::KeyInit;
use hkdf::Hkdf;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

use crate::{
    Ciphertext, ForeignWord, KeyedOffsets, LineNumber, Masking, Offset, OffsetBits, Padding,
    Randomness, WordCipher,
};

/// The one secret that a user and a processor share for a job. It is zeroed when dropped.
#[derive(Clone)]
pub struct JobKey(Box<Zeroizing<[u8; 32]>>);

/// An AES-128 key. It is zeroed when dropped.
#[derive(Clone)]
pub struct AesKey(Box<Zeroizing<[u8; 16]>>);

/// A public name for a job, by which a wrong secret is told from a changed result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JobId(pub [u8; 16]);

/// A public random number that makes a derived key new.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Salt(pub [u8; 32]);

impl Salt {
    /// A salt from the operating system's random numbers.
    pub fn fresh() -> Self {
        Self(*Randomness::fresh().bytes())
    }

    /// The salt of what goes on, under `next`, from so many chunks under this one. It is a hash of
    /// all that history, so no part of the history can be dropped or exchanged.
    #[must_use]
    pub fn followed_by(&self, chunks: u64, next: &Self) -> Self {
        Self(Sha256::digest([&self.0[..], &chunks.to_le_bytes(), &next.0].concat()).into())
    }
}

impl AesKey {
    /// The key itself.
    pub fn expose(&self) -> &[u8; 16] {
        &self.0
    }

    pub(crate) fn expand(&self) -> Aes128 {
        Aes128::new(self.expose().into())
    }
}

impl JobKey {
    /// Draws a key.
    pub fn draw(randomness: &mut Randomness) -> Self {
        Self(Box::new(randomness.bytes()))
    }

    /// The key that [`JobKey::expose`] gave.
    pub fn from_bytes(bytes: &[u8; 32]) -> Self {
        Self(Box::new(Zeroizing::new(*bytes)))
    }

    /// The key itself, for the user's secret file.
    pub fn expose(&self) -> &[u8; 32] {
        &self.0
    }

    /// The job's public name.
    pub fn id(&self) -> JobId {
        JobId(*self.derive("id", &[]).expose())
    }

    /// The cipher of what the job file holds, and of line addresses.
    pub fn job_cipher(&self, masking: Masking) -> JobCipher {
        let words = self.word_cipher("job words", masking.bits, &[]);
        let offsets = KeyedOffsets::new(masking, self.derive("offsets", &[]));
        JobCipher { masking, shift: offsets.address_shift(), words, offsets }
    }

    /// The cipher of one run or one checkpoint. A fresh salt keeps its paddings from repeating.
    pub fn run_cipher(&self, bits: OffsetBits, salt: &Salt) -> WordCipher {
        self.word_cipher("run words", bits, &salt.0)
    }

    fn word_cipher(&self, label: &str, bits: OffsetBits, salt: &[u8]) -> WordCipher {
        WordCipher::new(bits, |round| self.derive(label, &[&[bits.get() as u8, round], salt]))
    }

    pub(crate) fn derive(&self, label: &str, context: &[&[u8]]) -> AesKey {
        let info = [&[b"fxa 1 ", label.as_bytes(), b"\0"], context].concat();
        let mut key = Box::new(Zeroizing::new([0; 16]));
        Hkdf::<Sha256>::from_prk(self.expose())
            .expect("the key is as long as a hash")
            .expand_multi_info(&info, &mut key[..])
            .expect("16 bytes are few enough");
        AesKey(key)
    }
}

/// What is the same in every run of a job: its words' cipher, and its keyed offsets.
#[derive(Clone, Debug)]
pub struct JobCipher {
    /// How its words are masked.
    pub masking: Masking,
    /// The cipher of the words in the job file.
    pub words: WordCipher,
    /// The offsets of memory and streams.
    pub offsets: KeyedOffsets,
    shift: Offset,
}

impl JobCipher {
    /// The one ciphertext by which a line is known outside the core.
    pub fn encrypt_address(&self, line: LineNumber) -> Ciphertext {
        self.words.encrypt(self.shift.mask(line.get()), Padding::ADDRESS)
    }

    /// Undoes [`JobCipher::encrypt_address`].
    pub fn decrypt_address(&self, address: &Ciphertext) -> Result<LineNumber, ForeignWord> {
        let word = self.words.decrypt(address, Padding::ADDRESS)?;
        LineNumber::new(self.shift.unmask(word)).ok_or(ForeignWord)
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::write_hex(f, &self.0)
    }
}
