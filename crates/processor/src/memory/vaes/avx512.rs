//! A line in four 512-bit registers. With half the instructions of `avx2.rs`, the host can see past
//! one miss to the next.

use std::arch::x86_64::*;

use bytemuck::cast;
use fxa_cipher::{Block, ForeignWord, LINE_BYTES, LINE_WORDS, LineNumber, Padding};

use super::{Schedule, VectorCodec, each};

/// The first of the four 32-bit lanes of each block, which has its word.
const WORD_LANES: __mmask16 = 0x1111;

impl VectorCodec {
    /// `F` of each word if the line is keyed, and otherwise zeros.
    #[inline]
    #[target_feature(enable = "avx512f,vaes")]
    fn all_offsets(&self, line: LineNumber) -> __m512i {
        let (Some(keys), true) = (&self.offsets, line.space().is_keyed()) else {
            return _mm512_setzero_si512();
        };
        let first = _mm512_maskz_set1_epi32(WORD_LANES, 4 * line.get() as i32);
        let mut names = [_mm512_add_epi64(first, _mm512_setr_epi64(0, 0, 1, 0, 2, 0, 3, 0))];
        encrypt_all(keys, &mut names);
        names[0]
    }

    #[target_feature(enable = "avx512f,vaes")]
    pub(super) fn encrypt_by_fours(
        &self,
        line: LineNumber,
        first: Padding,
        bytes: &[u8; LINE_BYTES],
        blocks: &mut [Block; LINE_WORDS],
    ) {
        let masked = _mm512_add_epi32(cast(*bytes), self.all_offsets(line));
        let mut fours = paddings(first);
        for (w, four) in (0..).step_by(4).zip(&mut fours) {
            let words = _mm512_setr_epi64(w, 0, w + 1, 0, w + 2, 0, w + 3, 0);
            *four = _mm512_mask_permutexvar_epi32(*four, WORD_LANES, words, masked);
        }
        encrypt_all(&self.encrypt, &mut fours);
        *blocks = cast(fours);
    }

    #[target_feature(enable = "avx512f,vaes")]
    pub(super) fn decrypt_by_fours(
        &self,
        line: LineNumber,
        first: Padding,
        blocks: &[Block; LINE_WORDS],
        bytes: &mut [u8; LINE_BYTES],
    ) -> Result<(), ForeignWord> {
        let offsets = self.all_offsets(line);
        let [first_key, middle @ .., last_key] = &self.decrypt;
        let mut fours: [__m512i; 4] = cast(*blocks);
        each(&mut fours, |four| _mm512_xor_si512(four, _mm512_broadcast_i32x4(*first_key)));
        for key in middle {
            each(&mut fours, |four| _mm512_aesdec_epi128(four, _mm512_broadcast_i32x4(*key)));
        }
        // The last round ends with an exclusive or, which can take off the expected padding too.
        let mut wrong = _mm512_setzero_si512();
        for (four, padding) in fours.iter_mut().zip(paddings(first)) {
            *four = _mm512_aesdeclast_epi128(
                *four,
                _mm512_xor_si512(_mm512_broadcast_i32x4(*last_key), padding),
            );
            wrong = _mm512_or_si512(wrong, *four);
        }
        if _mm512_mask_test_epi32_mask(!WORD_LANES, wrong, wrong) != 0 {
            return Err(ForeignWord);
        }
        let words = _mm512_broadcast_i64x4(_mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28));
        let early = _mm512_permutex2var_epi32(fours[0], words, fours[1]);
        let late = _mm512_permutex2var_epi32(fours[2], words, fours[3]);
        *bytes = cast(_mm512_sub_epi32(_mm512_mask_blend_epi32(0xff00, early, late), offsets));
        Ok(())
    }
}

/// The plaintext of each word of a line, with zero for its value.
#[inline]
#[target_feature(enable = "avx512f")]
fn paddings(first: Padding) -> [__m512i; 4] {
    let mut fours = [_mm512_maskz_set1_epi64(0b1010_1010, first.bits() as i64); 4];
    for (w, four) in (0..).step_by(4).zip(&mut fours) {
        *four = _mm512_add_epi64(*four, _mm512_setr_epi64(0, w, 0, w + 1, 0, w + 2, 0, w + 3));
    }
    fours
}

#[inline]
#[target_feature(enable = "avx512f,vaes")]
fn encrypt_all<const N: usize>([first, middle @ .., last]: &Schedule, fours: &mut [__m512i; N]) {
    each(fours, |four| _mm512_xor_si512(four, _mm512_broadcast_i32x4(*first)));
    for key in middle {
        each(fours, |four| _mm512_aesenc_epi128(four, _mm512_broadcast_i32x4(*key)));
    }
    each(fours, |four| _mm512_aesenclast_epi128(four, _mm512_broadcast_i32x4(*last)));
}
