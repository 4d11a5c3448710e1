//! AES and multiplication in GF(2¹²⁸), on registers of one block or of two.
//!
//! Every unsafe function here has one condition: that the host has the features of its register.
#![allow(unsafe_op_in_unsafe_fn)]

use std::arch::x86_64::*;

use bytemuck::{Pod, bytes_of, pod_read_unaligned};
use fxa_cipher::Block;

use super::Schedule;

/// The middle terms of POLYVAL's modulus, x¹²⁸ + x¹²⁷ + x¹²⁶ + x¹²¹ + 1, divided by x⁶⁴.
pub(super) const MODULUS: u64 = 0xc2 << 56;

/// Each method works on each block apart, but for `pair` and `fold`.
pub(super) trait Register: Pod {
    /// `first` in its first block, and `second` in any other.
    unsafe fn pair(first: __m128i, second: __m128i) -> Self;
    /// The exclusive or of its blocks.
    unsafe fn fold(self) -> __m128i;
    unsafe fn splat(block: __m128i) -> Self;
    unsafe fn xor(self, other: Self) -> Self;
    unsafe fn add_words(self, other: Self) -> Self;
    unsafe fn subtract_words(self, other: Self) -> Self;
    unsafe fn shuffle(self, order: Self) -> Self;
    unsafe fn round(self, key: Self) -> Self;
    unsafe fn last_round(self, key: Self) -> Self;
    /// The carry-less product of the halves that `HALVES` picks.
    unsafe fn multiply<const HALVES: i32>(self, other: Self) -> Self;

    #[inline(always)]
    unsafe fn reverse_bytes(self) -> Self {
        self.shuffle(Self::splat(_mm_set_epi8(
            0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
        )))
    }
}

macro_rules! instructions {
    ($multiply:ident; $($method:ident $instruction:ident),*) => {
        $(#[inline(always)]
        unsafe fn $method(self, other: Self) -> Self {
            $instruction(self, other)
        })*

        #[inline(always)]
        unsafe fn multiply<const HALVES: i32>(self, other: Self) -> Self {
            $multiply::<HALVES>(self, other)
        }
    };
}

impl Register for __m128i {
    #[inline(always)]
    unsafe fn pair(first: __m128i, _: __m128i) -> Self {
        first
    }

    #[inline(always)]
    unsafe fn fold(self) -> __m128i {
        self
    }

    #[inline(always)]
    unsafe fn splat(block: __m128i) -> Self {
        block
    }

    instructions! {
        _mm_clmulepi64_si128; xor _mm_xor_si128, add_words _mm_add_epi32, subtract_words _mm_sub_epi32,
        shuffle _mm_shuffle_epi8, round _mm_aesenc_si128, last_round _mm_aesenclast_si128
    }
}

impl Register for __m256i {
    #[inline(always)]
    unsafe fn pair(first: __m128i, second: __m128i) -> Self {
        _mm256_set_m128i(second, first)
    }

    #[inline(always)]
    unsafe fn fold(self) -> __m128i {
        _mm256_castsi256_si128(self).xor(_mm256_extracti128_si256::<1>(self))
    }

    #[inline(always)]
    unsafe fn splat(block: __m128i) -> Self {
        _mm256_broadcastsi128_si256(block)
    }

    instructions! {
        _mm256_clmulepi64_epi128; xor _mm256_xor_si256, add_words _mm256_add_epi32,
        subtract_words _mm256_sub_epi32, shuffle _mm256_shuffle_epi8, round _mm256_aesenc_epi128,
        last_round _mm256_aesenclast_epi128
    }
}

#[inline(always)]
pub(super) fn load<R: Register, const N: usize>(bytes: &[u8]) -> [R; N] {
    pod_read_unaligned(bytes)
}

#[inline(always)]
pub(super) fn store<R: Register, const N: usize>(registers: [R; N], bytes: &mut [u8]) {
    bytes.copy_from_slice(bytes_of(&registers));
}

/// Blocks that go up from `first` by `step`, with no carry between their words.
#[inline(always)]
pub(super) unsafe fn counting<R: Register, const N: usize>(
    first: __m128i,
    step: __m128i,
) -> [R; N] {
    let (mut registers, mut ahead) = ([R::splat(first); N], _mm_setzero_si128());
    for register in &mut registers {
        *register = register.add_words(R::pair(ahead, ahead.add_words(step)));
        for _ in 0..size_of::<R>() / size_of::<Block>() {
            ahead = ahead.add_words(step);
        }
    }
    registers
}

/// Repeats its body for each round key of AES-128, unrolled.
macro_rules! each_round {
    ($number:ident => $body:block) => {
        each_round!($number => $body 0 1 2 3 4 5 6 7 8 9 10)
    };
    ($number:ident => $body:block $($value:literal)+) => {{$(
        let $number = $value;
        $body
    )+}};
}

pub(super) use each_round;

#[inline(always)]
pub(super) unsafe fn round<R: Register, const N: usize>(
    keys: &Schedule,
    number: usize,
    registers: &mut [R; N],
) {
    let key = R::splat(keys[number]);
    for register in registers {
        *register = match number {
            0 => register.xor(key),
            10 => register.last_round(key),
            _ => register.round(key),
        };
    }
}

#[inline(always)]
pub(super) unsafe fn encrypt<R: Register, const N: usize>(
    keys: &Schedule,
    mut registers: [R; N],
) -> [R; N] {
    each_round!(number => { round(keys, number, &mut registers) });
    registers
}

/// The low, middle and high terms of a product, which overlap by 64 bits.
#[inline(always)]
pub(super) unsafe fn product<R: Register>(a: R, b: R) -> [R; 3] {
    [a.multiply::<0x00>(b), a.multiply::<0x01>(b).xor(a.multiply::<0x10>(b)), a.multiply::<0x11>(b)]
}

/// Adds the product of each block of `ciphertext` with its power of the hash key.
#[inline(always)]
pub(super) unsafe fn accumulate<R: Register, const N: usize>(
    sum: &mut [R; 3],
    ciphertext: [R; N],
    powers: &[Block],
) {
    let powers = load::<R, N>(powers.as_flattened());
    for index in 0..N {
        let [low, middle, high] = product(ciphertext[index].reverse_bytes(), powers[index]);
        *sum = [sum[0].xor(low), sum[1].xor(middle), sum[2].xor(high)];
    }
}

/// Montgomery's reduction: twice, add the multiple of the modulus that clears the low 64 bits.
#[inline(always)]
pub(super) unsafe fn reduce([mut low, middle, high]: [__m128i; 3]) -> __m128i {
    for term in [middle, high] {
        let multiple = low.multiply::<0x00>(_mm_set_epi64x(0, MODULUS as i64));
        low = term.xor(_mm_shuffle_epi32::<0x4e>(low)).xor(multiple);
    }
    low
}
