//! Intervals of machine integers.
//!
//! The IR has no signed or unsigned values, only operations that read bits one way or the other. So
//! a range is a run of integers taken modulo 2³² or 2⁶⁴: `-1..=255` holds what `getchar` gives.

use std::fmt;

use fxa_ir::{Comparison, Relation, Scalar, Width};

/// The least and the greatest of some integers.
pub type Bounds = (i128, i128);

/// The numbers from `low` to `high`. It is never empty, and `low` is a signed number of its width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    width: Width,
    low: i64,
    high: i64,
}

fn modulus(width: Width) -> i128 {
    1 << (8 * width.bytes())
}

impl Range {
    /// Every number.
    pub fn any(width: Width) -> Self {
        let half = modulus(width) / 2;
        Self { width, low: -half as i64, high: (half - 1) as i64 }
    }

    /// The one number with these bits.
    pub fn exactly(width: Width, bits: u64) -> Self {
        Self::new(width, (bits.into(), bits.into()))
    }

    /// The integers within `bounds`, wrapped to `width`.
    pub fn new(width: Width, (low, high): Bounds) -> Self {
        let modulus = modulus(width);
        let length = high.saturating_sub(low);
        let low = (low.rem_euclid(modulus) + modulus / 2) % modulus - modulus / 2;
        match i64::try_from(low.saturating_add(length)) {
            Ok(high) if length < modulus - 1 => Self { width, low: low as i64, high },
            _ => Self::any(width),
        }
    }

    /// Whether it is of words or of pairs.
    pub fn width(self) -> Width {
        self.width
    }

    /// Bounds that hold some integer for each of its numbers. They suit arithmetic that wraps.
    pub fn wrapping(self) -> Bounds {
        (self.low.into(), self.high.into())
    }

    /// The bounds of its numbers, read as signed.
    pub fn signed(self) -> Bounds {
        let fits = i128::from(self.high) < modulus(self.width) / 2;
        if fits { self } else { Self::any(self.width) }.wrapping()
    }

    /// The bounds of its numbers, read as unsigned.
    pub fn unsigned(self) -> Bounds {
        let ((low, high), modulus) = (self.wrapping(), modulus(self.width));
        match () {
            () if low >= 0 && high < modulus => (low, high),
            () if high < 0 => (low + modulus, high + modulus),
            () => (0, modulus - 1),
        }
    }

    /// Its bounds as an integer type reads them.
    pub fn read_as(self, scalar: Scalar) -> Bounds {
        if matches!(scalar, Scalar::I32 | Scalar::I64) { self.signed() } else { self.unsigned() }
    }

    /// The bits of its one number, if it has only one.
    pub fn exact(self) -> Option<u64> {
        (self.low == self.high).then(|| self.unsigned().0 as u64)
    }

    /// Whether it holds the number with these bits.
    pub fn contains(self, bits: u64) -> bool {
        let (low, high) = self.wrapping();
        (i128::from(bits) - low).rem_euclid(modulus(self.width)) <= high - low
    }

    /// A range that holds both.
    pub fn joined(self, other: Self) -> Self {
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        Self::new(self.width, (low.into(), high.into()))
    }

    /// A range that holds `grown`, and that is unlikely to grow again. Each end that has moved goes
    /// on to the nearest of `thresholds`, or else as far as it can.
    pub(crate) fn widened(self, grown: Self, thresholds: &[i128]) -> Self {
        let (half, (mut low, mut high)) = (modulus(self.width) / 2, grown.wrapping());
        let stops = || thresholds.iter().copied().chain([-half, 0, half - 1]);
        if grown.low < self.low {
            low = stops().filter(|&stop| stop <= low).max().unwrap_or(-half);
        }
        if grown.high > self.high {
            high = stops().filter(|&stop| stop >= high).min().unwrap_or(3 * half);
        }
        Self::new(self.width, (low, high))
    }

    /// The part of it for which the comparison with some number of `other` can hold.
    pub fn satisfying(self, comparison: Comparison, other: Self) -> Option<Self> {
        if let Some((a, b)) = self.exact().zip(other.exact()) {
            return comparison.holds(a, b).then_some(self);
        }
        let scalar = comparison.scalar();
        let (least, most) = other.read_as(scalar);
        match comparison.relation() {
            _ if scalar.is_float() => Some(self),
            Relation::Eq => self.within(other.wrapping()),
            Relation::Ne => Some(other.exact().map_or(self, |bits| self.without(bits))),
            Relation::Lt => self.within((Self::any(self.width).read_as(scalar).0, most - 1)),
            Relation::Le => self.within((Self::any(self.width).read_as(scalar).0, most)),
            Relation::Gt => self.within((least + 1, Self::any(self.width).read_as(scalar).1)),
            Relation::Ge => self.within((least, Self::any(self.width).read_as(scalar).1)),
        }
    }

    /// What it has in common with `bounds`. Where that is two runs, one at each of its ends, the
    /// answer is the shorter of the two ranges.
    fn within(self, (least, most): Bounds) -> Option<Self> {
        let ((low, high), modulus) = (self.wrapping(), modulus(self.width));
        let mut runs = [-modulus, 0, modulus]
            .into_iter()
            .map(|shift| (low.max(least + shift), high.min(most + shift)))
            .filter(|(first, last)| first <= last);
        let run = match (runs.next()?, runs.next()) {
            (only, None) => only,
            _ if most - least < high - low => (least, most),
            _ => (low, high),
        };
        Some(Self::new(self.width, run))
    }

    fn without(self, bits: u64) -> Self {
        let (low, high) = self.wrapping();
        let is = |end| i128::from(Self::new(self.width, (end, end)).exact() == Some(bits));
        Self::new(self.width, (low + is(low), high - is(high)))
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match () {
            () if *self == Self::any(self.width) => f.write_str("any"),
            () if self.low == self.high => write!(f, "{}", self.low),
            () => write!(f, "{}..={}", self.low, self.high),
        }
    }
}
