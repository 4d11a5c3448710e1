//! What is known of a value's bits.

use fxa_ir::{InstKind, LoadKind, Operand, Operation, Value, Width};

use super::{Algebra, Expression, Head, bit_count};

/// Facts about the bits of a value. The default knows nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Known {
    /// The bits that are zero.
    zeros: u64,
    /// How many bits just below the top one are copies of it.
    sign_copies: u32,
}

/// The lowest `count` bits.
pub(super) fn low_bits(count: u32) -> u64 {
    u64::MAX.checked_shr(64 - count.min(64)).unwrap_or(0)
}

/// Every bit up to the highest of `bits`.
fn up_to_highest(bits: u64) -> u64 {
    low_bits(64 - bits.leading_zeros())
}

impl Known {
    fn within(possible: u64) -> Self {
        Self { zeros: !possible, sign_copies: 0 }
    }

    fn signed(sign_copies: u32) -> Self {
        Self { zeros: 0, sign_copies }
    }

    /// What holds of the result of an instruction that is not arithmetic.
    pub(super) fn of(kind: &InstKind) -> Self {
        match kind {
            InstKind::Load { kind: LoadKind::U8, .. } => Self::within(0xff),
            InstKind::Load { kind: LoadKind::U16, .. } => Self::within(0xffff),
            InstKind::Load { kind: LoadKind::I8, .. } => Self::signed(24),
            InstKind::Load { kind: LoadKind::I16, .. } => Self::signed(16),
            _ => Self::default(),
        }
    }

    /// What holds of a value that is one or the other.
    pub fn either(self, other: Self) -> Self {
        let sign_copies = self.sign_copies.min(other.sign_copies);
        Self { zeros: self.zeros & other.zeros, sign_copies }
    }

    /// The bits that may be set.
    pub(super) fn possible(self, width: Width) -> u64 {
        !self.zeros & width.mask()
    }

    pub(super) fn sign_copies(self) -> u32 {
        self.sign_copies
    }
}

impl Algebra<'_> {
    /// What is known of the bits of `operand`.
    pub fn known(&self, operand: Operand) -> Known {
        let width = self.width(operand);
        let spare = 64 - bit_count(width);
        let known = match (operand, operand.bits()) {
            (Operand::Value(value), _) => self.known[value],
            (_, Some(bits)) => Known {
                zeros: !bits,
                sign_copies: (bits << spare).leading_ones().saturating_sub(1),
            },
            _ => Known::default(),
        };
        let top_zeros = known.possible(width).leading_zeros() - spare;
        Known { sign_copies: known.sign_copies.max(top_zeros.saturating_sub(1)), ..known }
    }

    /// Records what is known of a block parameter.
    pub fn assume_bits(&mut self, parameter: Value, known: Known) {
        self.known[parameter] = known;
    }

    /// The bits of `operand` that may be set.
    pub(super) fn possible(&self, operand: Operand) -> u64 {
        match operand {
            Operand::Value(value) => self.known[value].possible(self.values[value]),
            _ => operand.bits().unwrap_or(Width::Word.mask()),
        }
    }

    pub(super) fn is_non_negative(&self, operand: Operand) -> bool {
        self.possible(operand) <= self.width(operand).mask() >> 1
    }

    pub(super) fn derive_known(&self, expression: Expression) -> Known {
        use Operation::*;
        let Expression { head: Head::Compute(operation), width, operands: [a, b, c] } = expression
        else {
            return Known::default();
        };
        let (x, y) = (self.possible(a), self.possible(b));
        let count = b.bits().map(|count| count as u32 % bit_count(width));
        let bounded = |greatest: Option<u64>, trailing_zeros: u32| {
            Known::within(greatest.map_or(u64::MAX, up_to_highest) & !low_bits(trailing_zeros))
        };
        let bitwise =
            |possible: u64| Known { zeros: !possible, ..self.known(a).either(self.known(b)) };
        match (operation, count) {
            (And, _) => bitwise(x & y),
            (Or | Xor, _) => bitwise(x | y),
            (Add, _) => bounded(x.checked_add(y), (x | y).trailing_zeros()),
            (Sub, _) => bounded(None, (x | y).trailing_zeros()),
            (Mul, _) => bounded(x.checked_mul(y), x.trailing_zeros() + y.trailing_zeros()),
            (DivU, Some(_)) => bounded(x.checked_div(y), 0),
            (RemU, Some(_)) if y != 0 => bounded(Some(x.min(y - 1)), 0),
            (RemU, _) | (Srl, None) => bounded(Some(x), 0),
            (Sll, Some(count)) => Known::within(x << count),
            (Srl, Some(count)) => Known::within(x >> count),
            (Sra, Some(count)) => {
                Known::signed((self.known(a).sign_copies + count).min(bit_count(width) - 1))
            }
            (Select, _) => self.known(b).either(self.known(c)),
            (Set(_), _) => Known::within(1),
            (Clz | Ctz | Popcount | ClzL | CtzL | PopcountL, _) => Known::within(0x7f),
            (ExtendU8, _) => Known::within(x & 0xff),
            (ExtendU16, _) => Known::within(x & 0xffff),
            (ExtendU32 | Low, _) => Known::within(x),
            (High, _) => Known::within(x >> 32),
            (Join, _) => Known::within(x | y << 32),
            (ExtendI8, _) => Known::signed(24),
            (ExtendI16, _) => Known::signed(16),
            (ExtendI32, _) => Known::signed(32),
            _ => Known::default(),
        }
    }

    /// The simplest operand at hand that agrees with `operand` on the `needed` bits.
    pub fn narrowed(&self, mut operand: Operand, needed: u64) -> Operand {
        use Operation::*;
        for _ in 0..super::MAX_DEPTH {
            operand = match self.definition(operand) {
                Some((And, [a, b, _])) if b.bits().is_some_and(|mask| needed & !mask == 0) => a,
                Some((Or | Xor, [a, b, _])) if self.possible(b) & needed == 0 => a,
                Some((Or | Xor, [a, b, _])) if self.possible(a) & needed == 0 => b,
                Some((ExtendI8 | ExtendU8, [a, ..])) if needed <= 0xff => a,
                Some((ExtendI16 | ExtendU16, [a, ..])) if needed <= 0xffff => a,
                _ => break,
            };
        }
        operand
    }
}
