//! Limits from a number that each turn divides or multiplies, and that so runs out of bits.

use fxa_ir::{InstKind, Operand, Operation, Relation};
use fxa_pointers::Range;

use super::{Basis, Limit, Search, Test, Turns};
use crate::normalise::Origin;

/// How many steps back to follow the number.
const DEEPEST: u32 = 8;

/// What some steps do to a number, at the least.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Scale {
    factor: u64,
    way: Way,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// Nothing yet.
    Level,
    /// It divides, toward zero.
    Down,
    /// It shifts right with its sign, so a negative number ends at −1.
    DownToSign,
    /// It clears low bits, so it ends at zero however large it was.
    Up,
}

impl Scale {
    /// The way of two steps, if they agree.
    fn way_with(self, other: Self) -> Option<Way> {
        match (self.way, other.way) {
            (Way::Level, way) | (way, Way::Level) => Some(way),
            (one, other) => (one == other).then_some(one),
        }
    }
}

impl Search<'_> {
    pub(super) fn by_scaling(&self, test: &Test) -> Option<Limit> {
        let [a, b] = test.operands;
        let next = &self.body.function.blocks[self.latch].terminator.edges()[0].arguments;
        let mut carried = self.body.function.blocks[self.header].parameters.iter().zip(next);
        carried.find_map(|(&parameter, &next)| {
            let scale =
                self.scale(next, parameter.into(), DEEPEST).filter(|scale| scale.factor > 1)?;
            let (comparison, other, tested) =
                [(test.comparison, a, b), (test.comparison.swapped(), b, a)].into_iter().find_map(
                    |(comparison, side, other)| {
                        Some((comparison, other, self.scale(side, parameter.into(), DEEPEST)?))
                    },
                )?;
            scale.way_with(tested).filter(|_| !comparison.scalar().is_float())?;
            let (range, other) =
                (self.range(self.header, parameter.into()), self.range(test.block, other));
            let ends_at =
                |bits| Range::exactly(other.width(), bits).satisfying(comparison, other).is_none();
            let all = Range::any(range.width()).unsigned().1;
            let (most, is_checked) = match scale.way {
                Way::Down | Way::DownToSign if !ends_at(0) => return None,
                // A signed division takes the number's size, and an unsigned one its bits.
                Way::Down => (range.unsigned().1, false),
                // The source never ends if the number is negative, so it is taken not to be.
                Way::DownToSign => (range.unsigned().1, range.signed().0 < 0 && !ends_at(u64::MAX)),
                Way::Up if ends_at(0) => (all, false),
                Way::Up if matches!(comparison.relation(), Relation::Lt | Relation::Le) => {
                    (all, true)
                }
                Way::Up | Way::Level => return None,
            };
            let turns = most.max(1).ilog(scale.factor.into()) + 1;
            Some(self.limit(test.onward, Turns::Constant(turns.into()), Basis::Scaling, is_checked))
        })
    }

    /// How `value` follows from `start` on every path, if it is by scaling alone.
    fn scale(&self, value: Operand, start: Operand, depth: u32) -> Option<Scale> {
        use Operation::*;
        if value == start {
            return Some(Scale { factor: 1, way: Way::Level });
        }
        let earlier = |value| self.scale(value, start, depth.checked_sub(1)?);
        if let Origin::Parameter(block, position) = self.body.origins[value.value()?] {
            let mut ways = self.instance.incoming(block, position).map(earlier);
            let first = ways.next()?.filter(|_| self.body.is_plain_join(block))?;
            return ways.try_fold(first, |least, one| {
                Some(Scale { factor: least.factor.min(one?.factor), way: least.way_with(one?)? })
            });
        }
        let InstKind::Compute(operation, operands) = self.body.definition(value)? else {
            return None;
        };
        let (block, operand) = (self.body.block_of(value)?, operands[0]);
        let by = self.range(block, *operands.last()?);
        let bits = 8 * i128::from(self.body.function.width(value).bytes());
        let shifted = || (by.unsigned().1 < bits).then(|| 1 << by.unsigned().0);
        let is_less_one = |other: Operand| {
            let less = super::Form::of(operand).plus(-1, &super::Form::within((1, 1)));
            self.addends(other) == Some(less)
        };
        let (factor, way) = match operation {
            Div | DivL => (u64::try_from(by.signed().0).ok()?, Way::Down),
            DivU | DivUL => (by.unsigned().0 as u64, Way::Down),
            Srl | SrlL => (shifted()?, Way::Down),
            Sra | SraL if self.range(block, operand).signed().0 >= 0 => (shifted()?, Way::Down),
            Sra | SraL => (shifted()?, Way::DownToSign),
            Sll | SllL => (shifted()?, Way::Up),
            Mul | MulL => (1 << by.exact().filter(|&by| by != 0)?.trailing_zeros(), Way::Up),
            And | AndL if is_less_one(operands[1]) => (2, Way::Up),
            // A conversion to a narrow type: of a number that fits, or of one that loses low bits.
            ExtendI8 | ExtendU8 | ExtendI16 | ExtendU16 => {
                return earlier(operand)
                    .filter(|scale| scale.way == Way::Up || self.addends(value).is_some());
            }
            _ => return None,
        };
        let (before, step) = (earlier(operand)?, Scale { factor, way });
        Some(Scale { factor: before.factor.saturating_mul(factor), way: before.way_with(step)? })
    }
}
