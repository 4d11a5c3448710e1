//! A line of 32-bit words through x86's vector AES instructions, two or four blocks at a time.
//!
//! The `aes` crate uses them only on batches of 30 blocks, and a line has 16. This also joins
//! masking, padding and checking to the cipher, so that a line stays in registers throughout.
//! `codec.rs` tests it against the portable path.
#![allow(unsafe_code)]

mod avx2;
mod avx512;

use std::arch::x86_64::*;

use bytemuck::cast;
use fxa_cipher::{
    AesKey, Block, ForeignWord, KeyedOffsets, LINE_BYTES, LINE_WORDS, LineNumber, Padding,
    WordCipher,
};
use zeroize::Zeroize;

/// AES-128's round keys.
type Schedule = [__m128i; 11];

/// It exists only on a host that has AES-NI, AVX2 and VAES.
pub(super) struct VectorCodec {
    encrypt: Schedule,
    decrypt: Schedule,
    /// None if every offset is zero.
    offsets: Option<Schedule>,
    /// Only if the host has AVX-512 too.
    by_fours: bool,
}

impl VectorCodec {
    /// It takes no more than `most_blocks` at a time.
    pub fn new(run: &WordCipher, offsets: &KeyedOffsets, most_blocks: usize) -> Option<Self> {
        let key = run.narrow_key()?;
        let able = most_blocks >= 2
            && is_x86_feature_detected!("aes")
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("vaes");
        // SAFETY: the host has the features, as was just checked.
        able.then(|| unsafe {
            let encrypt = expand(key);
            Self {
                encrypt,
                decrypt: invert(&encrypt),
                offsets: offsets.key().map(|key| expand(key)),
                by_fours: most_blocks >= 4 && is_x86_feature_detected!("avx512f"),
            }
        })
    }

    #[inline]
    pub fn encrypt(
        &self,
        line: LineNumber,
        first: Padding,
        bytes: &[u8; LINE_BYTES],
        blocks: &mut [Block; LINE_WORDS],
    ) {
        // SAFETY: `self` exists, so the host has the features.
        unsafe {
            match self.by_fours {
                true => self.encrypt_by_fours(line, first, bytes, blocks),
                false => self.encrypt_by_twos(line, first, bytes, blocks),
            }
        }
    }

    #[inline]
    pub fn decrypt(
        &self,
        line: LineNumber,
        first: Padding,
        blocks: &[Block; LINE_WORDS],
        bytes: &mut [u8; LINE_BYTES],
    ) -> Result<(), ForeignWord> {
        // SAFETY: `self` exists, so the host has the features.
        unsafe {
            match self.by_fours {
                true => self.decrypt_by_fours(line, first, blocks, bytes),
                false => self.decrypt_by_twos(line, first, blocks, bytes),
            }
        }
    }
}

impl Drop for VectorCodec {
    fn drop(&mut self) {
        self.encrypt.zeroize();
        self.decrypt.zeroize();
        self.offsets.zeroize();
    }
}

#[inline(always)]
fn each<T: Copy>(registers: &mut [T], round: impl Fn(T) -> T) {
    for register in registers {
        *register = round(*register);
    }
}

/// The key expansion of FIPS 197.
#[target_feature(enable = "aes")]
fn expand(key: &AesKey) -> Schedule {
    let mut key: __m128i = cast(*key.expose());
    let mut keys = [key; 11];
    let round_constants = [0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80, 0x1b, 0x36];
    for (next, constant) in keys[1..].iter_mut().zip(round_constants) {
        let rotated = _mm_shuffle_epi32::<0xff>(_mm_aeskeygenassist_si128::<0>(key));
        key = _mm_xor_si128(key, _mm_slli_si128::<4>(key));
        key = _mm_xor_si128(key, _mm_slli_si128::<8>(key));
        key = _mm_xor_si128(key, _mm_xor_si128(rotated, _mm_set1_epi32(constant)));
        *next = key;
    }
    keys
}

/// The round keys of FIPS 197's equivalent inverse cipher.
#[target_feature(enable = "aes")]
fn invert(forward: &Schedule) -> Schedule {
    let mut keys = *forward;
    keys.reverse();
    for key in &mut keys[1..10] {
        *key = _mm_aesimc_si128(*key);
    }
    keys
}
