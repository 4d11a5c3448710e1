//! A line in eight 256-bit registers.

use std::arch::x86_64::*;

use bytemuck::cast;
use fxa_cipher::{Block, ForeignWord, LINE_BYTES, LINE_WORDS, LineNumber, Padding};

use super::{Schedule, VectorCodec, each};

/// The 16 low lanes of a line.
type Lanes = [__m256i; 2];

impl VectorCodec {
    /// `F` of each word if the line is keyed, and otherwise zeros.
    #[inline]
    #[target_feature(enable = "avx2,vaes")]
    fn offsets(&self, line: LineNumber) -> Lanes {
        let (Some(keys), true) = (&self.offsets, line.space().is_keyed()) else {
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
    pub(super) fn encrypt_by_twos(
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
    pub(super) fn decrypt_by_twos(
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
            *pair = _mm256_aesdeclast_epi128(
                *pair,
                _mm256_xor_si256(_mm256_broadcastsi128_si256(self.decrypt[10]), padding),
            );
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
    each(pairs, |pair| _mm256_xor_si256(pair, _mm256_broadcastsi128_si256(*first)));
    for key in middle {
        each(pairs, |pair| _mm256_aesenc_epi128(pair, _mm256_broadcastsi128_si256(*key)));
    }
    each(pairs, |pair| _mm256_aesenclast_epi128(pair, _mm256_broadcastsi128_si256(*last)));
}

#[inline]
#[target_feature(enable = "avx2,vaes")]
fn decrypt_all_but_last_round([first, middle @ .., _]: &Schedule, pairs: &mut [__m256i; 8]) {
    each(pairs, |pair| _mm256_xor_si256(pair, _mm256_broadcastsi128_si256(*first)));
    for key in middle {
        each(pairs, |pair| _mm256_aesdec_epi128(pair, _mm256_broadcastsi128_si256(*key)));
    }
}
