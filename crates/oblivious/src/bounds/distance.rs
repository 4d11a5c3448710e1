//! Limits from the distance between the two sides of a test, as a ranking function.
//!
//! While `a < b` holds, `b − a` is above zero. If every turn lowers that by some step, the loop turns
//! no more often than the step goes into its first value. If every turn halves it, no more often than
//! that value has bits.

use fxa_ir::{InstKind, Operand, Operation, Relation, Scalar};
use fxa_pointers::{Bounds, Range};

use super::{Basis, Form, Limit, MOST_TURNS_FOUND, Search, Test, Turns};
use crate::secrecy::Secrecy;

/// A limit of no more turns than this is not worth working out at run time.
const SHORT: i128 = 16;

/// A form that is above zero in each turn that passes a test.
struct Gap {
    /// The lesser side and the greater.
    sides: [Form; 2],
    /// 1 if the sides may be equal.
    slack: i128,
    test: Test,
}

impl Gap {
    fn form(&self) -> Form {
        self.sides[1].clone().plus(-1, &self.sides[0]).plus(self.slack, &Form::within((1, 1)))
    }
}

impl Search<'_> {
    pub(super) fn by_distance(&self, tests: &[Test]) -> Vec<Limit> {
        let gaps: Vec<_> = tests.iter().flat_map(|test| self.gaps(test)).collect();
        let mut limits: Vec<_> = gaps
            .iter()
            .filter_map(|gap| self.closing(&[gap]).or_else(|| self.halving(gap)))
            .collect();
        // In a merge, each turn closes one of two gaps.
        for (at, one) in gaps.iter().enumerate().filter(|_| limits.is_empty()).collect::<Vec<_>>() {
            let others = gaps[..at].iter().filter(|other| other.test.block != one.test.block);
            limits.extend(others.filter_map(|other| self.closing(&[one, other])));
        }
        limits
    }

    fn gaps(&self, &test: &Test) -> Vec<Gap> {
        let ([a, b], scalar) = (test.operands, test.comparison.scalar());
        let (orders, slack) = match test.comparison.relation() {
            _ if scalar.is_float() => return Vec::new(),
            Relation::Lt => (vec![[a, b]], 0),
            Relation::Le => (vec![[a, b]], 1),
            Relation::Gt => (vec![[b, a]], 0),
            Relation::Ge => (vec![[b, a]], 1),
            Relation::Ne => (vec![[a, b], [b, a]], 0),
            Relation::Eq => return Vec::new(),
        };
        let number = |number| Form::within((number, number));
        let mut gaps = Vec::new();
        for [less, more] in orders {
            let [least, most] =
                [less, more].map(|side| self.range(test.block, side).read_as(scalar));
            let side = |operand, (low, high): Bounds| {
                if low == high { number(low) } else { Form::of(operand) }
            };
            gaps.push(Gap { sides: [side(less, least), side(more, most)], slack, test });
            if test.comparison.relation() == Relation::Ne {
                continue;
            }
            // A side that is read anew in each turn is no further off than its range allows.
            if !self.is_invariant(more) {
                gaps.push(Gap { sides: [side(less, least), number(most.1)], slack, test });
            }
            if !self.is_invariant(less) {
                gaps.push(Gap { sides: [number(least.0), side(more, most)], slack, test });
            }
            // `i * i <= n` holds only up to the root.
            if let Some(InstKind::Compute(Operation::Mul | Operation::MulL, factors)) =
                self.body.definition(less)
                && factors[0] == factors[1]
            {
                gaps.push(Gap {
                    sides: [Form::of(factors[0]), number(most.1.max(0).isqrt())],
                    slack: 1,
                    test,
                });
            }
        }
        gaps
    }

    /// The limit from gaps whose sum every turn lowers.
    fn closing(&self, gaps: &[&Gap]) -> Option<Limit> {
        let sum = gaps.iter().fold(Form::default(), |sum, gap| sum.plus(1, &gap.form()));
        let change = self.change(&sum)?;
        let step = u64::try_from(-change.rest.1).ok().filter(|&step| step > 0)?;
        let (mut first, mut is_checked) = (Form::default(), change.assumes_no_wrap);
        for gap in gaps {
            let (most, is_proved) = self.first(gap, change.rest)?;
            first = first.plus(1, &most);
            is_checked |= !is_proved || self.may_wrap(gap, -change.rest.0);
        }
        let block = gaps.iter().map(|gap| gap.test.onward).max()?;
        let turns = if first.terms.is_empty() {
            let turns = (first.rest.1.clamp(0, u64::MAX.into()) as u64).div_ceil(step);
            let is_written =
                |gap: &&Gap| gap.test.operands.iter().any(|&side| self.constant(side).is_some());
            let is_useful = turns <= MOST_TURNS_FOUND
                || gaps.iter().all(is_written) && self.starts_near_zero(gaps[0]);
            is_useful.then_some(Turns::Constant(turns))?
        } else {
            Turns::Sum(first, step)
        };
        Some(self.limit(block, turns, Basis::Counter, is_checked))
    }

    /// Whether the gap is wide because the source says so, and not because a side may be anything.
    fn starts_near_zero(&self, gap: &Gap) -> bool {
        let is_narrow = |side| {
            let bounds = self
                .first_values(side)
                .and_then(|all| self.extent_of(&all, gap.test.comparison.scalar()));
            bounds.is_some_and(|(low, high)| high - low <= MOST_TURNS_FOUND.into())
        };
        gap.sides.iter().all(is_narrow)
    }

    /// Whether a step may take a side past the end of its type, where the test would pass again.
    fn may_wrap(&self, gap: &Gap, step: i128) -> bool {
        let scalar = gap.test.comparison.scalar();
        let (least, most) = Range::any(scalar.width()).read_as(scalar);
        let [a, b] = gap.test.operands.map(|side| {
            (self.is_invariant(side), self.range(gap.test.onward, side).read_as(scalar))
        });
        let is_strict = step == 1 && gap.slack == 0;
        let is_roomy = |(is_still, (low, high)): (bool, Bounds)| {
            is_still || (low - step >= least || self.only_rises(gap)) && high + step <= most
        };
        !(is_strict || is_roomy(a) && is_roomy(b))
    }

    fn only_rises(&self, gap: &Gap) -> bool {
        gap.sides.iter().all(|side| self.change(side).is_some_and(|change| change.rest.0 >= 0))
    }

    /// What `form` may be in the first turn, in terms of values from outside the loop.
    fn first_values(&self, form: &Form) -> Option<Vec<Form>> {
        let now = self.outcomes(form.clone(), &|_| false)?;
        Some(now.iter().map(|form| self.along(form, (self.entry, 0), self.header)).collect())
    }

    /// The bounds of some forms at the loop's entry, with their atoms read as `scalar`.
    fn extent_of(&self, forms: &[Form], scalar: Scalar) -> Option<Bounds> {
        let by_range = |atom| Some(Form::within(self.range(self.entry, atom).read_as(scalar)));
        let bounds = forms.iter().map(|form| form.substituted(by_range).rest);
        bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// A public form that is no less than the gap in the first turn, and whether that is proved.
    /// `change` is what a turn does to the gap.
    fn first(&self, gap: &Gap, change: Bounds) -> Option<(Form, bool)> {
        let scalar = gap.test.comparison.scalar();
        let is_equality = gap.test.comparison.relation() == Relation::Ne;
        // Each side by itself: as a number of the type, if it fits, and otherwise as any.
        let all = Range::any(scalar.width()).read_as(scalar);
        let [less, more] = [0, 1].map(|side| {
            let bounds = self.extent_of(&self.first_values(&gap.sides[side])?, scalar)?;
            Some(if all.0 <= bounds.0 && bounds.1 <= all.1 { bounds } else { all })
        });
        let apart = (more?.0 - less?.1 + gap.slack, more?.1 - less?.0 + gap.slack);

        // The two together, so that `i = k; i < k + 8` gives 8 whatever `k` is.
        let [whole] = &self.first_values(&gap.form())?[..] else {
            return (!is_equality).then(|| (Form::within(apart), true));
        };
        let flat = self.flattened(whole.clone(), |_| false);
        let together = self
            .pointer_distance(&flat)
            .or(self.extent_of(std::slice::from_ref(&flat), Scalar::I32))?;
        let (bounds, is_proved) = if together.1 < apart.1 && together.1 <= MOST_TURNS_FOUND.into() {
            (together, together.0 >= 0)
        } else {
            (apart, true)
        };
        // `a != b` ends only if the gap starts at zero or above, and cannot step over it.
        let is_unit = |step: i128| {
            step == 1
                || flat.terms.values().all(|factor| factor % step == 0)
                    && flat.rest.0 == flat.rest.1
                    && flat.rest.0 % step == 0
        };
        if is_equality && (change.0 != change.1 || !is_unit(-change.0)) {
            return None;
        }
        let is_proved = is_proved && (!is_equality || bounds.0 >= 0);
        // Public values may give far less at run time than their ranges allow.
        let dynamic = [whole, &flat].into_iter().find_map(|form| self.public_ceiling(form, scalar));
        match dynamic.filter(|_| bounds.1 > SHORT) {
            Some(form) => Some((form, false)),
            None => Some((Form::within(bounds), is_proved)),
        }
    }

    /// The bounds of a form that is one address less another in the same object.
    fn pointer_distance(&self, form: &Form) -> Option<Bounds> {
        let with = |factor| Some(*form.terms.iter().find(|term| *term.1 == factor)?.0);
        let [a, b] =
            [with(1)?, with(-1)?].map(|atom| self.secrets.fact(self.context, self.entry, atom));
        // Pointers that a program compares are within one object, so no further apart than it is long.
        let pointers = self.secrets.pointers;
        let is_shared = form.terms.len() == 2 && !a.is_untracked && !b.is_untracked;
        let sizes = a.objects().filter(|&it| is_shared && b.objects().any(|other| other == it));
        let size = i128::from(sizes.map(|it| pointers.objects[it].object.size).max()?);
        let (low, high) = pointers.distance(&a, &b).map_or((-size, size), Range::signed);
        let (low, high) = (low.clamp(-size, size), high.clamp(-size, size));
        Some((low + form.rest.0, high + form.rest.1))
    }

    /// `form` with each secret atom at the end of its range that makes it most, if that leaves some
    /// public atom and a constant of a useful size.
    fn public_ceiling(&self, form: &Form, scalar: Scalar) -> Option<Form> {
        let is_public = |atom: Operand| self.secrets.cause(self.context, atom).is_none();
        let is_followed = |atom: Operand| {
            is_public(atom)
                || form.terms[&atom] > 0
                    && matches!(self.secrets.secrecy(self.context, atom), Secrecy::Capped(_))
        };
        let ceiling = form.substituted(|atom| {
            (!is_followed(atom)).then(|| Form::within(self.range(self.entry, atom).read_as(scalar)))
        });
        let is_useful =
            !ceiling.terms.is_empty() && ceiling.rest.1.abs() <= MOST_TURNS_FOUND.into();
        is_useful.then_some(ceiling)
    }

    /// The limit of a binary search: each turn leaves the part of the gap below its middle, or the
    /// part above.
    fn halving(&self, gap: &Gap) -> Option<Limit> {
        let is_inner = |atom| self.is_invariant(atom);
        let width = self.flattened(gap.form(), is_inner);
        // `hi - lo > 1` has both ends on one side, so take them from the form.
        let end = |factor| Some(Form::of(*width.terms.iter().find(|term| *term.1 == factor)?.0));
        let (low, high) = (end(-1), end(1)?);
        let low = low.unwrap_or_default();
        let span = high.clone().plus(-1, &low);
        // The loop goes on while the span is at least this.
        let least = 1 - width.rest.0;
        if span.terms != width.terms || !(0..=2).contains(&least) {
            return None;
        }
        for next in self.next(&span, &|atom| self.halved(atom).is_some())? {
            let (&half, &sign) = next.terms.iter().find(|term| self.halved(*term.0).is_some())?;
            let whole = self.flattened(Form::of(self.halved(half)?), is_inner);
            // With `h` for half the span, rounded up if `round` is 1, the middle is `lo + h`.
            let round = whole.rest.0;
            let h = match &whole.terms {
                terms if *terms == span.terms => Form::of(half),
                terms if *terms == high.clone().plus(1, &low).terms => {
                    Form::of(half).plus(-1, &low)
                }
                _ => return None,
            };
            // The part below is `h`, and the part above is the span less `h`. Either may stay as
            // long as a span of 0, or of 1 if it is the part that is rounded up.
            let part = if sign > 0 { h } else { span.clone().plus(-1, &h) };
            let excess = next.plus(-1, &part);
            let is_rounded_up = (sign > 0) == (round == 1);
            let shrinks =
                excess.rest.1 < 0 || excess.rest.1 == 0 && least > i128::from(is_rounded_up);
            if !excess.terms.is_empty() || !shrinks || !(0..=1).contains(&round) {
                return None;
            }
        }
        let scalar = gap.test.comparison.scalar();
        let all = 1 << (8 * scalar.width().bytes());
        let most = self.extent_of(&self.first_values(&span)?, scalar)?.1.clamp(1, all);
        // The sum of the ends may overflow, which the source too would get wrong.
        let turns = Turns::Constant((most.ilog2() + 2).into());
        Some(self.limit(gap.test.onward, turns, Basis::Halving, most >= all / 4))
    }

    /// What `value` is half of.
    fn halved(&self, value: Operand) -> Option<Operand> {
        use Operation::*;
        let InstKind::Compute(operation, operands) = self.body.definition(value)? else {
            return None;
        };
        let by = self.constant(*operands.get(1)?)?;
        matches!((operation, by), (Div | DivU | DivL | DivUL, 2) | (Srl | Sra | SrlL | SraL, 1))
            .then_some(operands[0])
    }
}
