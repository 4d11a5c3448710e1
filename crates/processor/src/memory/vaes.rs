//! A line of 32-bit words through x86's vector AES instructions, two blocks to a register.
//!
//! The `aes` crate uses them only on batches of 30 blocks, and a line has 16. This also joins
//! masking, padding and checking to the cipher, so that a line stays in registers throughout.
//! `codec.rs` tests it against the portable path.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;
use fxa_cipher::{
    AesKey, Block, ForeignWord, KeyedOffsets, LINE_BYTES, LINE_WORDS, LineNumber, Padding, Space,
    WordCipher,
};
use zeroize::Zeroize;

/// AES-128's round keys, each in both halves of a register.
type Schedule = [__m256i; 11];

/// The 16 low lanes of a line.
type Lanes = [__m256i; 2];

/// It exists only on a host that has AES-NI, AVX2 and VAES.
pub(super) struct VectorCodec {
    encrypt: Schedule,
    decrypt: Schedule,
    /// None if every offset is zero.
    offsets: Option<Schedule>,
}

impl VectorCodec {
    pub fn new(run: &WordCipher, offsets: &KeyedOffsets) -> Option<Self> {
        let key = run.narrow_key()?;
        let able = is_x86_feature_detected!("aes")
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("vaes");
        // SAFETY: the host has the features, as was just checked.
        able.then(|| unsafe {
            let encrypt = expand(key);
            Self {
                encrypt,
                decrypt: invert(&encrypt),
                offsets: offsets.key().map(|key| expand(key)),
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
        unsafe { self.encrypt_line(line, first, bytes, blocks) }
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
        unsafe { self.decrypt_line(line, first, blocks, bytes) }
    }

    /// `F` of each word if the line is keyed, and otherwise zeros.
    #[inline]
    #[target_feature(enable = "avx2,vaes")]
    fn offsets(&self, line: LineNumber) -> Lanes {
        let (Some(keys), Space::Keyed) = (&self.offsets, line.space()) else {
            return [_mm256_setzero_si256(); 2];
        };
        let first = _mm256_zextsi128_si256(_mm_cvtsi32_si128(4 * line.get() as i32));
        let first = _mm256_permute2x128_si256::<0>(first, first);
        let mut names = [
            _mm256_add_epi64(first, _mm256_set_epi64x(0, 1, 0, 0)),
            _mm256_add_epi64(first, _mm256_set_epi64x(0, 3, 0, 2)),
        ];
        encrypt_all(keys, &mut names);
        names
    }

    #[target_feature(enable = "avx2,vaes")]
    fn encrypt_line(
        &self,
        line: LineNumber,
        first: Padding,
        bytes: &[u8; LINE_BYTES],
        blocks: &mut [Block; LINE_WORDS],
    ) {
        let (nominal, offsets): (Lanes, _) = (cast(*bytes), self.offsets(line));
        let mut pairs = paddings(first);
        for half in 0..2 {
            let masked = _mm256_add_epi32(nominal[half], offsets[half]);
            // Words 0 2 4 6 in the low half of the register, and 1 3 5 7 in the high.
            let masked =
                _mm256_permutevar8x32_epi32(masked, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
            let words = [
                masked,
                _mm256_bsrli_epi128::<4>(masked),
                _mm256_bsrli_epi128::<8>(masked),
                _mm256_bsrli_epi128::<12>(masked),
            ];
            for index in 0..4 {
                let pair = &mut pairs[4 * half + index];
                *pair = _mm256_blend_epi32::<0b0001_0001>(*pair, words[index]);
            }
        }
        encrypt_all(&self.encrypt, &mut pairs);
        *blocks = cast(pairs);
    }

    #[target_feature(enable = "avx2,vaes")]
    fn decrypt_line(
        &self,
        line: LineNumber,
        first: Padding,
        blocks: &[Block; LINE_WORDS],
        bytes: &mut [u8; LINE_BYTES],
    ) -> Result<(), ForeignWord> {
        let mut lanes = self.offsets(line);
        let mut pairs: [__m256i; 8] = cast(*blocks);
        decrypt_all_but_last_round(&self.decrypt, &mut pairs);
        // The last round ends with an exclusive or, which can take off the expected padding too.
        let mut wrong = _mm256_setzero_si256();
        for (pair, padding) in pairs.iter_mut().zip(paddings(first)) {
            *pair = _mm256_aesdeclast_epi128(*pair, _mm256_xor_si256(self.decrypt[10], padding));
            wrong = _mm256_or_si256(wrong, *pair);
        }
        if _mm256_testz_si256(wrong, _mm256_setr_epi32(0, -1, -1, -1, 0, -1, -1, -1)) == 0 {
            return Err(ForeignWord);
        }
        for half in 0..2 {
            let masked = _mm256_unpacklo_epi64(
                _mm256_unpacklo_epi32(pairs[4 * half], pairs[4 * half + 1]),
                _mm256_unpacklo_epi32(pairs[4 * half + 2], pairs[4 * half + 3]),
            );
            let masked =
                _mm256_permutevar8x32_epi32(masked, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
            lanes[half] = _mm256_sub_epi32(masked, lanes[half]);
        }
        *bytes = cast(lanes);
        Ok(())
    }
}

impl Drop for VectorCodec {
    fn drop(&mut self) {
        self.encrypt.zeroize();
        self.decrypt.zeroize();
        self.offsets.zeroize();
    }
}

/// The plaintext of each word of a line, with zero for its value.
#[inline]
#[target_feature(enable = "avx2")]
fn paddings(first: Padding) -> [__m256i; 8] {
    let first = first.bits() as i64;
    let mut pairs = [_mm256_set_epi64x(first, 0, first, 0); 8];
    for (word, pair) in (0..).step_by(2).zip(&mut pairs) {
        *pair = _mm256_add_epi64(*pair, _mm256_set_epi64x(word + 1, 0, word, 0));
    }
    pairs
}

#[inline]
#[target_feature(enable = "avx2,vaes")]
fn encrypt_all<const N: usize>([first, middle @ .., last]: &Schedule, pairs: &mut [__m256i; N]) {
    each(pairs, |pair| _mm256_xor_si256(pair, *first));
    for key in middle {
        each(pairs, |pair| _mm256_aesenc_epi128(pair, *key));
    }
    each(pairs, |pair| _mm256_aesenclast_epi128(pair, *last));
}

#[inline]
#[target_feature(enable = "avx2,vaes")]
fn decrypt_all_but_last_round([first, middle @ .., _]: &Schedule, pairs: &mut [__m256i; 8]) {
    each(pairs, |pair| _mm256_xor_si256(pair, *first));
    for key in middle {
        each(pairs, |pair| _mm256_aesdec_epi128(pair, *key));
    }
}

#[inline(always)]
fn each(pairs: &mut [__m256i], round: impl Fn(__m256i) -> __m256i) {
    for pair in pairs {
        *pair = round(*pair);
    }
}

/// The key expansion of FIPS 197.
#[target_feature(enable = "aes,avx2")]
fn expand(key: &AesKey) -> Schedule {
    let mut key: __m128i = cast(*key.expose());
    let mut keys = [_mm256_broadcastsi128_si256(key); 11];
    let round_constants = [0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80, 0x1b, 0x36];
    for (next, constant) in keys[1..].iter_mut().zip(round_constants) {
        let rotated = _mm_shuffle_epi32::<0xff>(_mm_aeskeygenassist_si128::<0>(key));
        key = _mm_xor_si128(key, _mm_slli_si128::<4>(key));
        key = _mm_xor_si128(key, _mm_slli_si128::<8>(key));
        key = _mm_xor_si128(key, _mm_xor_si128(rotated, _mm_set1_epi32(constant)));
        *next = _mm256_broadcastsi128_si256(key);
    }
    keys
}

/// The round keys of FIPS 197's equivalent inverse cipher.
#[target_feature(enable = "aes,avx2")]
fn invert(forward: &Schedule) -> Schedule {
    let mut keys = *forward;
    keys.reverse();
    for key in &mut keys[1..10] {
        *key = _mm256_broadcastsi128_si256(_mm_aesimc_si128(_mm256_castsi256_si128(*key)));
    }
    keys
}
