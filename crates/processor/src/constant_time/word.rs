//! The 64-bit integer instructions that constant-time code is made of.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

/// An instruction of two operands. Shifts take their count mod 64, and comparisons give 1 or 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binary {
    Add,
    Sub,
    Mul,
    /// The top half of the unsigned product.
    MulHigh,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Equal,
    /// Unsigned `<`.
    Below,
}

/// A 64-bit number, or something that stands for one, with no branch in any of its methods.
pub(crate) trait Host: Copy {
    fn constant(bits: u64) -> Self;
    fn binary(self, instruction: Binary, other: Self) -> Self;
    /// `self` is not zero.
    fn leading_zeros(self) -> Self;
    /// `then` if `self` is not zero.
    fn select(self, then: Self, otherwise: Self) -> Self;
}

/// Hides from the optimiser that a number is 0 or 1, or a mask, so that it makes no branch of it.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn opaque(#[allow(unused_mut)] mut number: u64) -> u64 {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction in it.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) number, options(pure, nomem, nostack, preserves_flags));
    }
    if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        number
    } else {
        std::hint::black_box(number)
    }
}

impl Host for u64 {
    #[inline(always)]
    fn constant(bits: u64) -> Self {
        bits
    }

    #[inline(always)]
    fn binary(self, instruction: Binary, other: Self) -> Self {
        match instruction {
            Binary::Add => self.wrapping_add(other),
            Binary::Sub => self.wrapping_sub(other),
            Binary::Mul => self.wrapping_mul(other),
            Binary::MulHigh => (u128::from(self).wrapping_mul(other.into()) >> 64) as u64,
            Binary::And => self & other,
            Binary::Or => self | other,
            Binary::Xor => self ^ other,
            Binary::Shl => self.wrapping_shl(other as u32),
            Binary::Shr => self.wrapping_shr(other as u32),
            Binary::Equal => opaque((self == other).into()),
            Binary::Below => opaque((self < other).into()),
        }
    }

    #[inline(always)]
    fn leading_zeros(self) -> Self {
        u64::leading_zeros(self).into()
    }

    #[inline(always)]
    fn select(self, then: Self, otherwise: Self) -> Self {
        otherwise ^ ((then ^ otherwise) & opaque(u64::from(self != 0).wrapping_neg()))
    }
}

/// A [`Host`]'s number with operators, which wrap. A *flag* is one that is 0 or 1.
#[derive(Clone, Copy)]
pub(crate) struct Word<H>(pub H);

impl<H: Host> From<u64> for Word<H> {
    #[inline(always)]
    fn from(bits: u64) -> Self {
        Self(H::constant(bits))
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident;)*) => {$(
        impl<H: Host, T: Into<Self>> $operator<T> for Word<H> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.binary(Binary::$instruction, other)
            }
        }
    )*};
}

operators! {
    Add add Add;
    Sub sub Sub;
    Mul mul Mul;
    BitAnd bitand And;
    BitOr bitor Or;
    BitXor bitxor Xor;
    Shl shl Shl;
    Shr shr Shr;
}

impl<H: Host> Word<H> {
    #[inline(always)]
    fn binary(self, instruction: Binary, other: impl Into<Self>) -> Self {
        Self(self.0.binary(instruction, other.into().0))
    }

    #[inline(always)]
    pub fn mul_high(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::MulHigh, other)
    }

    #[inline(always)]
    pub fn equals(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Equal, other)
    }

    #[inline(always)]
    pub fn below(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Below, other)
    }

    #[inline(always)]
    pub fn above(self, other: impl Into<Self>) -> Self {
        other.into().below(self)
    }

    /// The other flag.
    #[inline(always)]
    pub fn not(self) -> Self {
        self ^ 1
    }

    /// `then` if `self` is not zero.
    #[inline(always)]
    pub fn select(self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        Self(self.0.select(then.into().0, otherwise.into().0))
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        self.below(other).select(self, other)
    }

    #[inline(always)]
    pub fn negated_if(self, flag: Self) -> Self {
        flag.select(Self::from(0) - self, self)
    }

    /// Zero has 63, so that no host needs a test for it.
    #[inline(always)]
    pub fn leading_zeros(self) -> Self {
        Self((self | 1).0.leading_zeros())
    }
}
