//! How nominal words are read as numbers, and the cases that the opcode table leaves to a helper.

use crate::{Comparison, Width};

/// How an operation reads an operand or writes its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// A signed word.
    I32,
    /// An unsigned word.
    U32,
    /// A signed pair.
    I64,
    /// An unsigned pair.
    U64,
    /// IEEE 754 binary32.
    F32,
    /// IEEE 754 binary64.
    F64,
}

impl Scalar {
    /// The registers it takes.
    #[inline]
    pub const fn width(self) -> Width {
        match self {
            Self::I32 | Self::U32 | Self::F32 => Width::Word,
            Self::I64 | Self::U64 | Self::F64 => Width::Pair,
        }
    }

    /// Whether it is a signed integer.
    pub const fn is_signed(self) -> bool {
        matches!(self, Self::I32 | Self::I64)
    }

    /// Whether it is `float` or `double`.
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

/// What a comparison asks. Only `Ne` holds when an operand is a NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Relation {
    #[inline(always)]
    pub(crate) fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::Lt => a < b,
            Self::Le => a <= b,
            Self::Gt => a > b,
            Self::Ge => a >= b,
        }
    }
}

impl Comparison {
    /// The comparison that asks `relation` of two `scalar`s.
    pub fn new(relation: Relation, scalar: Scalar) -> Self {
        let scalar = match (relation, scalar) {
            (Relation::Eq | Relation::Ne, Scalar::I32) => Scalar::U32,
            (Relation::Eq | Relation::Ne, Scalar::I64) => Scalar::U64,
            _ => scalar,
        };
        *Self::ALL
            .iter()
            .find(|found| found.relation() == relation && found.scalar() == scalar)
            .expect("the table has every relation on every scalar")
    }

    /// The comparison that gives the same answer with its operands exchanged.
    #[must_use]
    pub fn swapped(self) -> Self {
        let relation = match self.relation() {
            Relation::Lt => Relation::Gt,
            Relation::Le => Relation::Ge,
            Relation::Gt => Relation::Lt,
            Relation::Ge => Relation::Le,
            symmetric => symmetric,
        };
        Self::new(relation, self.scalar())
    }

    /// The comparison that gives the other answer. NaNs leave an order on floats without one.
    pub fn negated(self) -> Option<Self> {
        let relation = match self.relation() {
            Relation::Eq => Relation::Ne,
            Relation::Ne => Relation::Eq,
            _ if self.scalar().is_float() => return None,
            Relation::Lt => Relation::Ge,
            Relation::Le => Relation::Gt,
            Relation::Gt => Relation::Le,
            Relation::Ge => Relation::Lt,
        };
        Some(Self::new(relation, self.scalar()))
    }
}

/// A Rust number that stands for a nominal word or pair.
pub(crate) trait Nominal: Copy {
    const SCALAR: Scalar;
    fn from_nominal(bits: u64) -> Self;
    fn to_nominal(self) -> u64;
}

macro_rules! nominal {
    ($($number:ty, $scalar:ident, |$bits:ident| $from:expr, |$value:ident| $to:expr;)*) => {$(
        impl Nominal for $number {
            const SCALAR: Scalar = Scalar::$scalar;
            #[inline(always)]
            fn from_nominal($bits: u64) -> Self {
                $from
            }
            #[inline(always)]
            fn to_nominal(self) -> u64 {
                let $value = self;
                $to
            }
        }
    )*};
}

nominal! {
    i32, I32, |bits| bits as i32, |value| u64::from(value as u32);
    u32, U32, |bits| bits as u32, |value| u64::from(value);
    i64, I64, |bits| bits as i64, |value| value as u64;
    u64, U64, |bits| bits, |value| value;
    f32, F32, |bits| f32::from_bits(bits as u32), |value| u64::from(value.to_bits());
    f64, F64, |bits| f64::from_bits(bits), |value| value.to_bits();
}

/// Fixes the bits of a NaN, which hosts differ on, to those that SSE gives.
pub(crate) trait SettleNan: Copy {
    /// A NaN result becomes the first NaN of `a` and `b`, made quiet, or else the negative quiet NaN.
    fn settled(self, a: Self, b: Self) -> Self;
}

macro_rules! settle_nan {
    ($($float:ty, $quiet:expr;)*) => {$(
        impl SettleNan for $float {
            #[inline(always)]
            fn settled(self, a: Self, b: Self) -> Self {
                if !self.is_nan() {
                    return self;
                }
                std::hint::cold_path();
                let source = [a, b].into_iter().find(|operand| operand.is_nan());
                Self::from_bits(source.unwrap_or(Self::NEG_INFINITY).to_bits() | $quiet)
            }
        }
    )*};
}

const QUIET_F32: u32 = 1 << 22;
const QUIET_F64: u64 = 1 << 51;
const EXTRA_MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;

settle_nan! {
    f32, QUIET_F32;
    f64, QUIET_F64;
}

/// `float` to `double`. A NaN keeps its sign and payload, and becomes quiet.
#[inline(always)]
pub(crate) fn widen(a: f32) -> f64 {
    if !a.is_nan() {
        return f64::from(a);
    }
    let sign = u64::from(a.to_bits() >> 31) << 63;
    let payload = u64::from(a.to_bits() % QUIET_F32) << EXTRA_MANTISSA_BITS;
    f64::from_bits(sign | f64::INFINITY.to_bits() | QUIET_F64 | payload)
}

/// `double` to `float`. A NaN keeps its sign and the top of its payload, and becomes quiet.
#[inline(always)]
pub(crate) fn narrow(a: f64) -> f32 {
    if !a.is_nan() {
        return a as f32;
    }
    let sign = ((a.to_bits() >> 63) as u32) << 31;
    let payload = ((a.to_bits() % QUIET_F64) >> EXTRA_MANTISSA_BITS) as u32;
    f32::from_bits(sign | f32::INFINITY.to_bits() | QUIET_F32 | payload)
}
