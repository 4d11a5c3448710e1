//! Integer types: rank, promotion and range.

use fxa_isa::Scalar;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Rank {
    Bool,
    /// `char`, which is a type apart from `signed char` and `unsigned char`.
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
}

impl Rank {
    pub const fn size(self) -> u32 {
        match self {
            Self::Bool | Self::PlainChar | Self::Char => 1,
            Self::Short => 2,
            Self::Int | Self::Long => 4,
            Self::LongLong => 8,
        }
    }

    /// The least rank with this many bits.
    pub fn holding(bits: u32) -> Self {
        let ranks = [Self::Char, Self::Short, Self::Int];
        ranks.into_iter().find(|rank| rank.size() * 8 >= bits).unwrap_or(Self::LongLong)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Integer {
    pub rank: Rank,
    pub signed: bool,
    /// As in gcc, a bit-field has a type of its own width, and one wider than `int` computes in it.
    pub bits: u32,
}

impl Integer {
    pub const INT: Self = Self::new(Rank::Int, true);

    pub const fn new(rank: Rank, signed: bool) -> Self {
        Self { rank, signed, bits: if matches!(rank, Rank::Bool) { 1 } else { rank.size() * 8 } }
    }

    pub fn scalar(self) -> Scalar {
        match (self.rank, self.signed) {
            (Rank::LongLong, true) => Scalar::I64,
            (Rank::LongLong, false) => Scalar::U64,
            (_, true) => Scalar::I32,
            (_, false) => Scalar::U32,
        }
    }

    pub fn promoted(self) -> Self {
        if self.bits < 32 { Self::INT } else { self }
    }

    pub fn common(self, other: Self) -> Self {
        let (a, b) = (self.promoted(), other.promoted());
        if a.bits == b.bits {
            Self { rank: a.rank.max(b.rank), signed: a.signed && b.signed, bits: a.bits }
        } else {
            std::cmp::max_by_key(a, b, |integer| integer.bits)
        }
    }

    /// The value of this type that has the low bits of `bits`.
    pub fn wrap(self, bits: u64) -> i128 {
        let unused = 64 - self.bits;
        let top = bits << unused;
        if self.signed { (top as i64 >> unused).into() } else { (top >> unused).into() }
    }

    pub fn holds(self, value: i128) -> bool {
        self.wrap(value as u64) == value
    }

    /// Whether every value of `other` is a value of this type.
    pub fn includes(self, other: Self) -> bool {
        if self.signed == other.signed {
            self.bits >= other.bits
        } else {
            self.signed && self.bits > other.bits
        }
    }
}
