//! Rules for the tests that branches and compare-and-sets make, and what one test says of another.

use fxa_ir::Operation::*;
use fxa_ir::{Comparison, Operand, Relation, Scalar, Width};

use super::{Algebra, MAX_DEPTH};
use crate::fold;

/// How many of the latest tests of a value are consulted.
const MAX_REMEMBERED: usize = 6;

/// A comparison and its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Test {
    pub comparison: Comparison,
    pub operands: [Operand; 2],
}

/// What a test comes to.
pub(crate) enum Outcome {
    Always(bool),
    /// It holds just when this test gives this answer.
    Like(Test, bool),
}

/// The integers from `first`, counting up and wrapping, to `span` past it.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub first: u64,
    pub span: u64,
}

impl Interval {
    /// The integers in both, if there are some and they are all in a row.
    pub fn intersection(self, other: Self, width: Width) -> Option<Self> {
        let lead = other.first.wrapping_sub(self.first) & width.mask();
        let last = lead.wrapping_add(other.span) & width.mask();
        let start = match (lead <= self.span, lead <= last) {
            (true, true) => lead,
            (false, false) => 0,
            _ => return None,
        };
        Some(Self {
            first: self.first.wrapping_add(start) & width.mask(),
            span: last.min(self.span) - start,
        })
    }

    fn includes(self, other: Self, width: Width) -> bool {
        let lead = other.first.wrapping_sub(self.first) & width.mask();
        lead <= self.span && other.span <= self.span - lead
    }
}

impl Test {
    /// The same test with any constant on the right.
    pub fn ordered(self) -> Self {
        match self.operands {
            [a, b] if a > b => Self { comparison: self.comparison.swapped(), operands: [b, a] },
            _ => self,
        }
    }

    /// Which of less, equal, greater and unordered give `answer`, as bits.
    fn orderings(self, answer: bool) -> u8 {
        let holding = match self.comparison.relation() {
            Relation::Lt => 0b0001,
            Relation::Eq => 0b0010,
            Relation::Le => 0b0011,
            Relation::Gt => 0b0100,
            Relation::Ge => 0b0110,
            Relation::Ne => 0b1101,
        };
        let all = if self.comparison.scalar().is_float() { 0b1111 } else { 0b0111 };
        all & if answer { holding } else { !holding }
    }

    /// The left operands that give `answer`, if there are some and the right one is an integer.
    pub fn interval(self, answer: bool) -> Option<Interval> {
        let scalar = self.comparison.scalar();
        let number = self.operands[1].bits().filter(|_| !scalar.is_float())?;
        let ones = scalar.width().mask();
        let least = if matches!(scalar, Scalar::I32 | Scalar::I64) { ones / 2 + 1 } else { 0 };
        let below = number.wrapping_sub(least) & ones;
        let (first, span) = match self.orderings(answer) {
            0b001 => (least, below.checked_sub(1)?),
            0b011 => (least, below),
            0b010 => (number, 0),
            0b110 => (number, ones - below),
            0b100 => (number.wrapping_add(1), (ones - below).checked_sub(1)?),
            _ => (number.wrapping_add(1), ones - 1),
        };
        Some(Interval { first: first & ones, span })
    }

    /// The answer for a left operand in `range`, if it is always the same.
    fn answer_within(self, range: Interval) -> Option<bool> {
        let width = self.comparison.scalar().width();
        [true, false]
            .into_iter()
            .find(|&answer| self.interval(answer).is_some_and(|all| all.includes(range, width)))
    }

    /// The answer to this test, if it follows from `earlier` giving `answer`. Both must be ordered.
    pub fn answer_after(self, earlier: Self, answer: bool) -> Option<bool> {
        let (scalar, earlier_scalar) = (self.comparison.scalar(), earlier.comparison.scalar());
        if self.operands[0] != earlier.operands[0] || scalar.is_float() != earlier_scalar.is_float()
        {
            return None;
        }
        let is_equality =
            |test: Self| matches!(test.comparison.relation(), Relation::Eq | Relation::Ne);
        if self.operands[1] == earlier.operands[1]
            && (scalar == earlier_scalar || is_equality(self) || is_equality(earlier))
        {
            let possible = earlier.orderings(answer);
            return [true, false].into_iter().find(|&new| possible & !self.orderings(new) == 0);
        }
        self.answer_within(earlier.interval(answer)?)
    }
}

impl Algebra<'_> {
    /// Records that `test` gives `answer` in the current block and all that it dominates.
    pub fn assume(&mut self, test: Test, answer: bool) {
        let test = test.ordered();
        if let Some(value) = test.operands[0].value() {
            let tests = self.tested.entry(value).or_default();
            while tests.pop_if(|old| !self.dominators.dominates(old.0, self.block)).is_some() {}
            tests.push((self.block, test, answer));
        }
    }

    /// The simplest form of `test`.
    pub fn decide(&mut self, mut test: Test) -> Outcome {
        let mut answer = true;
        for _ in 0..MAX_DEPTH {
            test = test.ordered();
            match self.known_answer(test).map(Outcome::Always).or_else(|| self.look_through(test)) {
                Some(Outcome::Always(holds)) => return Outcome::Always(holds == answer),
                Some(Outcome::Like(simpler, same)) => (test, answer) = (simpler, answer == same),
                None => break,
            }
        }
        match test.comparison.negated() {
            Some(comparison) if !answer => Outcome::Like(Test { comparison, ..test }, true),
            _ => Outcome::Like(test, answer),
        }
    }

    fn known_answer(&self, test: Test) -> Option<bool> {
        let [a, b] = test.operands;
        let by_bits = || test.answer_within(Interval { first: 0, span: self.possible(a) });
        let by_branches = || {
            let latest = self.tested.get(&a.value()?)?.iter().rev().take(MAX_REMEMBERED);
            latest
                .filter(|(block, ..)| self.dominators.dominates(*block, self.block))
                .find_map(|&(_, earlier, answer)| test.answer_after(earlier, answer))
        };
        fold::compare(test.comparison, a, b).or_else(by_bits).or_else(by_branches)
    }

    /// An equivalent test of what the left operand is made from.
    fn look_through(&mut self, test: Test) -> Option<Outcome> {
        let Test { comparison, operands: [a, b] } = test;
        let like = |comparison, operands| Some(Outcome::Like(Test { comparison, operands }, true));
        let is_zero =
            |word| Test { comparison: Comparison::Eq, operands: [word, Operand::Word(0)] };
        // `a` is one of two constants, as `chooser` holds or fails.
        let choose = |chooser, holds, fails| {
            let [holds, fails] = [holds, fails].map(|a| fold::compare(comparison, a, b));
            Some(match (holds?, fails?) {
                (holds, fails) if holds == fails => Outcome::Always(holds),
                (holds, _) => Outcome::Like(chooser, holds),
            })
        };
        let scalar = comparison.scalar();
        let tests_zero = !scalar.is_float()
            && matches!(comparison.relation(), Relation::Eq | Relation::Ne)
            && b.bits() == Some(0);
        match self.definition(a)? {
            (Set(comparison), [x, y, _]) => {
                choose(Test { comparison, operands: [x, y] }, Operand::Word(1), Operand::Word(0))
            }
            (Select, [chooser, x, y]) => choose(is_zero(chooser), y, x),
            (Sub | Xor, [x, y, _]) if tests_zero => like(comparison, [x, y]),
            (Rem, [x, divisor, _]) if tests_zero => {
                let divisor = divisor.bits().filter(|divisor| divisor.is_power_of_two())?;
                like(comparison, [self.with_number(And, x, divisor - 1), b])
            }
            (extension @ (ExtendI32 | ExtendU32), [x, ..]) if !scalar.is_float() => {
                let y = match b {
                    Operand::Pair(bits) if extension.evaluate([bits, 0, 0]) == bits => {
                        Operand::Word(bits as u32)
                    }
                    _ => self.given_by(extension, b)?.0,
                };
                let signed = extension == ExtendI32 && scalar == Scalar::I64;
                let scalar = if signed { Scalar::I32 } else { Scalar::U32 };
                like(Comparison::new(comparison.relation(), scalar), [x, y])
            }
            _ => None,
        }
    }

    pub(super) fn set(&mut self, test: Test) -> Option<Operand> {
        let Test { comparison, operands } = match self.decide(test) {
            Outcome::Always(holds) => return Some(Operand::Word(holds.into())),
            Outcome::Like(simpler, true) => simpler,
            Outcome::Like(_, false) => test,
        };
        match (comparison, operands) {
            (Comparison::Ne, [a, Operand::Word(0)]) if self.possible(a) == 1 => Some(a),
            _ if test != (Test { comparison, operands }) => {
                Some(self.make(Set(comparison), Width::Word, &operands))
            }
            _ => None,
        }
    }
}
