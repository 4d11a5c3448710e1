//! Rules for sums, products, quotients and pointer arithmetic.

use fxa_ir::Operation::{self, *};
use fxa_ir::{Operand, Width};

use super::{Algebra, Expression, Head, bit_count};

impl Algebra<'_> {
    fn negated(&self, operand: Operand) -> Option<Operand> {
        self.given_by(Sub, operand).filter(|(zero, _)| zero.bits() == Some(0)).map(|(_, x)| x)
    }

    pub(super) fn add(&mut self, width: Width, a: Operand, b: Operand) -> Option<Operand> {
        if let Some(number) = b.bits() {
            return match self.definition(a) {
                _ if number == 0 => Some(a),
                // A slot's address takes an instruction, which its neighbours should share.
                Some((Add, [x, y, _]))
                    if y.bits().is_some() || matches!(y, Operand::Symbol(..)) =>
                {
                    let sum = self.with_number(Add, y, number);
                    Some(self.make(Add, width, &[x, sum]))
                }
                Some((Sub, [x, y, _])) if x.bits().is_some() => {
                    let sum = self.with_number(Add, x, number);
                    Some(self.make(Sub, width, &[sum, y]))
                }
                _ => None,
            };
        }
        for (x, y) in [(a, b), (b, a)] {
            if let Some(negated) = self.negated(x) {
                return Some(self.make(Sub, width, &[y, negated]));
            }
            if let Some((minuend, _)) = self.given_by(Sub, x).filter(|&(_, taken)| taken == y) {
                return Some(minuend);
            }
            // An access adds a static address for nothing, if that comes last.
            if let Some((distance, object @ Operand::Symbol(..))) = self.given_by(Add, x)
                && y.value().is_some()
            {
                let distance = self.make(Add, width, &[distance, y]);
                return Some(self.make(Add, width, &[distance, object]));
            }
        }
        self.rotation(Add, width, a, b)
    }

    pub(super) fn subtract(&mut self, width: Width, a: Operand, b: Operand) -> Option<Operand> {
        if let Some(number) = b.bits() {
            return Some(self.with_number(Add, a, number.wrapping_neg()));
        }
        if a == b {
            return Some(Operand::constant(width, 0));
        }
        if let Some(negated) = self.negated(b) {
            return Some(self.make(Add, width, &[a, negated]));
        }
        if let Some(Expression { head: Head::Index(stride), operands: [base, index, _], .. }) =
            a.value().and_then(|value| self.definitions[value])
            && base == b
        {
            return Some(self.with_number(Mul, index, stride.into()));
        }
        match (self.given_by(Add, a), self.given_by(Add, b)) {
            (Some((x, y)), _) if x == b => Some(y),
            (Some((x, y)), _) if y == b => Some(x),
            (Some((x, y)), Some((z, w))) if x == z => Some(self.make(Sub, width, &[y, w])),
            (_, Some((x, y))) if x == a => {
                Some(self.make(Sub, width, &[Operand::constant(width, 0), y]))
            }
            (_, Some((x, y))) if a.bits().is_some() && y.bits().is_some() => {
                let difference = self.make(Sub, width, &[a, y]);
                Some(self.make(Sub, width, &[difference, x]))
            }
            _ => self.given_by(Sub, b).filter(|&(x, _)| x == a).map(|(_, y)| y),
        }
    }

    pub(super) fn multiply(&mut self, width: Width, a: Operand, b: Operand) -> Option<Operand> {
        let factor = b.bits()?;
        if factor == width.mask() {
            Some(self.make(Sub, width, &[Operand::constant(width, 0), a]))
        } else if let Some((x, earlier)) = self.given_by_number(Mul, a) {
            Some(self.with_number(Mul, x, earlier.wrapping_mul(factor)))
        } else if factor.is_power_of_two() {
            Some(self.with_number(Sll, a, factor.trailing_zeros().into()))
        } else {
            let (x, count) = self.given_by_number(Sll, a)?;
            Some(self.with_number(Mul, x, factor << (count % u64::from(bit_count(width)))))
        }
    }

    /// Other constant divisors stay: one instruction beats a sequence in the interpreter, and
    /// Cranelift has its own.
    pub(super) fn divide(
        &mut self,
        operation: Operation,
        width: Width,
        a: Operand,
        b: Operand,
    ) -> Option<Operand> {
        match (operation, b.bits()) {
            (Div | DivU, Some(1)) => Some(a),
            (Rem | RemU, Some(1)) => Some(Operand::constant(width, 0)),
            (DivU, Some(divisor)) if divisor.is_power_of_two() => {
                Some(self.with_number(Srl, a, divisor.trailing_zeros().into()))
            }
            (RemU, Some(divisor)) if divisor.is_power_of_two() => {
                Some(self.with_number(And, a, divisor - 1))
            }
            (Div | Rem, _) if self.is_non_negative(a) && self.is_non_negative(b) => {
                Some(self.make(if operation == Div { DivU } else { RemU }, width, &[a, b]))
            }
            // A multiple of a power of two, such as the difference of two pointers.
            (Div, Some(divisor))
                if divisor.is_power_of_two()
                    && self.is_non_negative(b)
                    && self.possible(a) & (divisor - 1) == 0 =>
            {
                Some(self.with_number(Sra, a, divisor.trailing_zeros().into()))
            }
            _ => None,
        }
    }

    /// Moves constants outside, where they fold into an access and let `a[i]` and `a[i + 1]` share.
    pub(super) fn index(&mut self, base: Operand, index: Operand, stride: u32) -> Option<Operand> {
        let split = |operand| match operand {
            Operand::Symbol(symbol, bytes) => (Operand::Symbol(symbol, 0), bytes as u64),
            Operand::Slot(slot, bytes) => (Operand::Slot(slot, 0), bytes as u64),
            _ => self.given_by_number(Add, operand).unwrap_or((operand, 0)),
        };
        if let Some(entries) = index.bits().or((stride == 0).then_some(0)) {
            return Some(self.with_number(Add, base, entries * u64::from(stride)));
        }
        let ((inner_base, bytes), (inner_index, entries)) = (split(base), split(index));
        if (inner_base, inner_index) != (base, index) {
            let inner =
                Expression::new(Head::Index(stride), Width::Word, &[inner_base, inner_index]);
            let inner = self.build(inner);
            let bytes = bytes.wrapping_add(entries.wrapping_mul(stride.into()));
            return Some(self.with_number(Add, inner, bytes));
        }
        let (index, factor) = match self.definition(index)? {
            (Sll, [x, Operand::Word(count), _]) => (x, 1 << (count % 32)),
            (Mul, [x, Operand::Word(factor), _]) => (x, factor),
            _ => return None,
        };
        let head = Head::Index(stride.wrapping_mul(factor));
        Some(self.build(Expression::new(head, Width::Word, &[base, index])))
    }
}
