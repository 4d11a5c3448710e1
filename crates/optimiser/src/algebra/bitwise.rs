//! Rules for logic, shifts, extensions and the halves of pairs.

use fxa_ir::Operation::{self, *};
use fxa_ir::{Comparison, Operand, Width};

use super::{Algebra, bit_count};

impl Algebra<'_> {
    /// The operand and the mask, if `operand` is one masked by the other.
    fn masked(&self, operand: Operand) -> Option<(Operand, u64)> {
        match self.definition(operand)? {
            (And, [x, mask, _]) => Some((x, mask.bits()?)),
            (ExtendU8, [x, ..]) => Some((x, 0xff)),
            (ExtendU16, [x, ..]) => Some((x, 0xffff)),
            _ => None,
        }
    }

    /// The operand and the count, if `operand` is one shifted so by the other.
    fn shifted(&self, shift: Operation, operand: Operand) -> Option<(Operand, u64)> {
        let (x, count) = self.given_by_number(shift, operand)?;
        Some((x, count % u64::from(bit_count(self.width(operand)))))
    }

    fn mask(&mut self, a: Operand, mask: u64) -> Option<Operand> {
        if self.possible(a) & !mask == 0 {
            return Some(a);
        }
        let narrowed = self.narrowed(a, mask);
        let (x, earlier) = self.masked(narrowed).unwrap_or((narrowed, u64::MAX));
        (x != a).then(|| self.with_number(And, x, mask & earlier))
    }

    pub(super) fn and(&mut self, width: Width, a: Operand, b: Operand) -> Option<Operand> {
        match b {
            _ if a == b => Some(a),
            // An extension needs no register for its mask.
            Operand::Word(0xff) => Some(self.make(ExtendU8, width, &[a])),
            Operand::Word(0xffff) => Some(self.make(ExtendU16, width, &[a])),
            _ => self.mask(a, b.bits()?),
        }
    }

    pub(super) fn or(
        &mut self,
        operation: Operation,
        width: Width,
        a: Operand,
        b: Operand,
    ) -> Option<Operand> {
        if a == b {
            return Some(if operation == Or { a } else { Operand::constant(width, 0) });
        }
        if let Some(number) = b.bits() {
            return match self.definition(a) {
                _ if number == 0 => Some(a),
                _ if operation == Or && self.possible(a) & !number == 0 => Some(b),
                Some((inner, [x, y, _])) if inner == operation && y.bits().is_some() => {
                    let both = self.with_number(operation, y, number);
                    Some(self.make(operation, width, &[x, both]))
                }
                Some((Set(comparison), [x, y, _])) if operation == Xor && number == 1 => {
                    let negated = comparison.negated()?;
                    Some(self.make(Set(negated), width, &[x, y]))
                }
                _ => None,
            };
        }
        for (x, y) in [(a, b), (b, a)] {
            match self.given_by(operation, x) {
                Some((p, q)) if operation == Or && (p == y || q == y) => return Some(x),
                Some((p, q)) if p == y => return Some(q),
                Some((p, q)) if q == y => return Some(p),
                _ => {}
            }
            if let Some((high, 32)) = self.shifted(Sll, x)
                && let Some((ExtendU32 | ExtendI32, [high, ..])) = self.definition(high)
                && let Some((low, _)) = self.given_by(ExtendU32, y)
            {
                return Some(self.make(Join, Width::Pair, &[low, high]));
            }
        }
        self.rotation(operation, width, a, b)
    }

    /// Finds `x << n` combined with `x >> (width − n)`.
    pub(super) fn rotation(
        &mut self,
        combiner: Operation,
        width: Width,
        a: Operand,
        b: Operand,
    ) -> Option<Operand> {
        let shifts = |a, b| self.given_by(Sll, a).zip(self.given_by(Srl, b));
        let ((x, left), (y, right)) = shifts(a, b).or_else(|| shifts(b, a))?;
        let bits = u64::from(bit_count(width));
        let is_complement = |count, other| {
            self.given_by(Sub, count).is_some_and(|(whole, part)| {
                let same = |operand| self.narrowed(operand, bits - 1);
                same(part) == same(other) && whole.bits().is_some_and(|whole| whole % bits == 0)
            })
        };
        // When the count is zero both sides are `x`, which only `or` combines into `x`.
        let rotates = match (left.bits(), right.bits()) {
            (Some(left), Some(right)) => left % bits + right % bits == bits,
            _ => combiner == Or && (is_complement(left, right) || is_complement(right, left)),
        };
        (x == y && rotates).then(|| self.make(Rol, width, &[x, left]))
    }

    pub(super) fn shift(
        &mut self,
        shift: Operation,
        width: Width,
        a: Operand,
        b: Operand,
    ) -> Option<Operand> {
        let (bits, ones) = (u64::from(bit_count(width)), width.mask());
        if shift == Sra && self.is_non_negative(a) {
            return Some(self.make(Srl, width, &[a, b]));
        }
        let Some(count) = b.bits().map(|count| count % bits) else {
            let count = self.narrowed(b, bits - 1);
            return (count != b).then(|| self.make(shift, width, &[a, count]));
        };
        if count == 0 {
            return Some(a);
        }
        if let Some((x, earlier)) = self.shifted(shift, a) {
            return Some(match (shift, count + earlier) {
                (Sra, total) => self.with_number(Sra, x, total.min(bits - 1)),
                (Sll | Srl, total) if total >= bits => Operand::constant(width, 0),
                (_, total) => self.with_number(shift, x, total % bits),
            });
        }
        let undone = |inner| self.shifted(inner, a).filter(|found| found.1 == count).map(|f| f.0);
        match (shift, undone(Sll), undone(Srl).or(undone(Sra))) {
            (Srl, Some(x), _) => Some(self.with_number(And, x, ones >> count)),
            (Sll, _, Some(x)) => Some(self.with_number(And, x, ones << count)),
            (Sra, Some(x), _) if u64::from(self.known(x).sign_copies()) >= count => Some(x),
            (Sra, Some(x), _) if (bits, count) == (32, 24) => {
                Some(self.make(ExtendI8, width, &[x]))
            }
            (Sra, Some(x), _) if (bits, count) == (32, 16) => {
                Some(self.make(ExtendI16, width, &[x]))
            }
            (Sll | Srl, ..) => {
                let needed = if shift == Sll { ones >> count } else { (ones << count) & ones };
                let narrowed = self.narrowed(a, needed);
                (narrowed != a).then(|| self.with_number(shift, narrowed, count))
            }
            _ => None,
        }
    }

    pub(super) fn extend(&mut self, extension: Operation, a: Operand) -> Option<Operand> {
        let kept: u32 = if matches!(extension, ExtendU8 | ExtendI8) { 8 } else { 16 };
        let mask = (1 << kept) - 1;
        if matches!(extension, ExtendU8 | ExtendU16) {
            return self.mask(a, mask);
        }
        if self.known(a).sign_copies() >= 32 - kept {
            return Some(a);
        }
        let narrowed = self.narrowed(a, mask);
        (narrowed != a).then(|| self.make(extension, Width::Word, &[narrowed]))
    }

    /// The low half of `pair`, if it takes no instruction.
    fn low_at_hand(&self, pair: Operand) -> Option<Operand> {
        match self.definition(pair) {
            Some((ExtendI32 | ExtendU32 | Join, [low, ..])) => Some(low),
            _ => pair.bits().map(|bits| Operand::Word(bits as u32)),
        }
    }

    pub(super) fn half(&mut self, half: Operation, pair: Operand) -> Option<Operand> {
        let narrowed = self.narrowed(pair, if half == Low { 0xffff_ffff } else { !0xffff_ffff });
        if narrowed != pair {
            return Some(self.make(half, Width::Word, &[narrowed]));
        }
        match (half, self.definition(pair)?) {
            (High, (Join, [_, high, _])) => Some(high),
            (High, (Sll, [x, Operand::Word(32), _])) => Some(self.make(Low, Width::Word, &[x])),
            (High, _) => None,
            (_, (Srl | Sra, [x, Operand::Word(32), _])) => Some(self.make(High, Width::Word, &[x])),
            (_, (operation @ (Add | Sub | Mul | And | Or | Xor), [x, y, _])) => {
                let operands = [self.low_at_hand(x)?, self.low_at_hand(y)?];
                Some(self.make(operation, Width::Word, &operands))
            }
            _ => self.low_at_hand(pair),
        }
    }

    pub(super) fn join(&mut self, low: Operand, high: Operand) -> Option<Operand> {
        if high == Operand::Word(0) {
            return Some(self.make(ExtendU32, Width::Pair, &[low]));
        }
        let ((a, _), (b, _)) = self.given_by(Low, low).zip(self.given_by(High, high))?;
        (a == b).then_some(a)
    }

    pub(super) fn select(
        &mut self,
        width: Width,
        test: Operand,
        a: Operand,
        b: Operand,
    ) -> Option<Operand> {
        let arm = |operand, position: usize| match self.definition(operand) {
            Some((Select, operands)) if operands[0] == test => operands[position],
            _ => operand,
        };
        let operands = match (self.definition(test), a, b) {
            _ if a == b => return Some(a),
            (_, Operand::Word(1), Operand::Word(0)) => {
                return Some(self.make(Set(Comparison::Ne), width, &[test, b]));
            }
            (_, Operand::Word(0), Operand::Word(1)) => {
                return Some(self.make(Set(Comparison::Eq), width, &[test, a]));
            }
            (Some((Set(Comparison::Ne), [x, Operand::Word(0), _])), ..) => [x, a, b],
            (Some((Set(Comparison::Eq), [x, Operand::Word(0), _])), ..) => [x, b, a],
            _ => [test, arm(a, 1), arm(b, 2)],
        };
        (operands != [test, a, b]).then(|| self.make(Select, width, &operands))
    }
}
