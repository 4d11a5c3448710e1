//! Words beneath the encryption, and the group that their offsets come from.
//!
//! The group is Z/2³² × Z/2^(W−32). The *low lane* is the 32-bit machine. The *high lane* has
//! nominal value zero, so it carries only offset, and no carry passes between the two.

use std::ops::{Add, Mul, Sub};

use zeroize::DefaultIsZeroes;

/// W: how wide words and offsets are beneath the encryption.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum OffsetBits {
    /// 32 bits, in a 128-bit ciphertext.
    #[default]
    B32,
    /// 64 bits, in a 128-bit ciphertext.
    B64,
    /// 128 bits, in a 256-bit ciphertext.
    B128,
}

impl OffsetBits {
    /// Every width.
    pub const ALL: [Self; 3] = [Self::B32, Self::B64, Self::B128];

    /// The width of this many bits.
    pub fn new(bits: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|width| width.get() == bits)
    }

    /// The number of bits.
    pub const fn get(self) -> u32 {
        32 << self as u32
    }

    /// The 128-bit blocks in one ciphertext.
    pub const fn blocks(self) -> usize {
        if matches!(self, Self::B128) { 2 } else { 1 }
    }

    /// Whether words have a high lane.
    #[inline]
    pub const fn is_wide(self) -> bool {
        !matches!(self, Self::B32)
    }

    #[inline]
    pub(crate) const fn mask(self) -> u128 {
        u128::MAX >> (128 - self.get())
    }
}

/// How a job's words are masked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Masking {
    /// The width of words and offsets.
    pub bits: OffsetBits,
    /// Every offset is zero. This is the control for experiments, and protects nothing but by AES.
    pub insecure_no_offsets: bool,
}

/// A word beneath the encryption: nominal value plus offset. An instruction's constant is one too.
///
/// Arithmetic is on 128 bits. Encryption keeps the low W, which is a homomorphism on each lane.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Masked(u128);

impl Masked {
    /// The word with these bits: the low lane in the low 32, the high lane above.
    #[inline]
    pub const fn from_bits(bits: u128) -> Self {
        Self(bits)
    }

    /// The word as a number of `width` bits, for the user's eyes or for a cipher.
    #[inline]
    pub const fn reveal(self, width: OffsetBits) -> u128 {
        self.0 & width.mask()
    }

    /// The low lane: the word of the 32-bit machine.
    #[inline]
    pub const fn low(self) -> u32 {
        self.0 as u32
    }

    /// The high lane, in its place.
    #[inline]
    const fn high(self) -> u128 {
        self.0 >> 32 << 32
    }

    /// This word's high lane with another low lane.
    #[inline]
    #[must_use]
    pub const fn with_low(self, low: u32) -> Self {
        Self(self.high() | low as u128)
    }

    /// This word plus a nominal value, whose high lane is zero.
    #[inline]
    #[must_use]
    pub const fn plus(self, nominal: u32) -> Self {
        self.with_low(self.low().wrapping_add(nominal))
    }
}

impl Add for Masked {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.high())).plus(other.low())
    }
}

impl Sub for Masked {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.high())).plus(other.low().wrapping_neg())
    }
}

/// Δ: what a masked word differs by from its nominal value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Offset(Masked);

impl Offset {
    /// No offset at all.
    pub const ZERO: Self = Self::from_bits(0);

    /// The offset with these bits: the low lane in the low 32, the high lane above.
    #[inline]
    pub const fn from_bits(bits: u128) -> Self {
        Self(Masked(bits))
    }

    /// `nominal + Δ`.
    #[inline]
    pub const fn mask(self, nominal: u32) -> Masked {
        self.0.plus(nominal)
    }

    /// The nominal value of a word that carries this offset.
    #[inline]
    pub const fn unmask(self, word: Masked) -> u32 {
        word.low().wrapping_sub(self.0.low())
    }
}

impl Add for Offset {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Mul<i32> for Offset {
    type Output = Self;

    #[inline]
    fn mul(self, factor: i32) -> Self {
        let high = self.0.high().wrapping_mul(factor as u128);
        Self(Masked(high).with_low(self.0.low().wrapping_mul(factor as u32)))
    }
}

impl DefaultIsZeroes for Masked {}
impl DefaultIsZeroes for Offset {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_carry_passes_between_the_lanes() {
        let (a, b) = (Masked(0x5_ffff_ffff), Masked(0x7_0000_0002));
        assert_eq!((a + b).0, 0xc_0000_0001);
        assert_eq!((b - a).0, 0x2_0000_0003);
        assert_eq!((a - b).reveal(OffsetBits::B64), 0xffff_fffe_ffff_fffd);
        assert_eq!(Offset(a) * -1 + Offset(a), Offset::ZERO);
        assert_eq!((Offset(a) * 3).0.0, 0xf_ffff_fffd);
    }
}
