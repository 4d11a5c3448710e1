//! The range of each operation's result, from the ranges of its operands.

use fxa_ir::{Comparison, Operation};

use crate::range::{Bounds, Range};

impl Range {
    /// A range that holds every result of `operation` on numbers of these ranges.
    pub fn computed(operation: Operation, operands: &[Self]) -> Self {
        let width = operation.result().width();
        let mut bits = [0; 3];
        let mut constants = operands.iter().zip(&mut bits);
        if constants.all(|(range, bits)| range.exact().map(|known| *bits = known).is_some()) {
            return Self::exactly(width, operation.evaluate(bits));
        }
        bounds(operation, operands).map_or(Self::any(width), |bounds| Self::new(width, bounds))
    }

    /// Whether the comparison holds, if that is the same for all their numbers.
    pub fn decide(self, comparison: Comparison, other: Self) -> Option<bool> {
        let may_hold = |comparison| self.satisfying(comparison, other).is_some();
        match (may_hold(comparison), comparison.negated().is_none_or(may_hold)) {
            (true, true) => None,
            (holds, _) => Some(holds),
        }
    }
}

/// The bounds of a function that only rises or only falls along each of its two arguments.
fn corners(a: Bounds, b: Bounds, apply: impl Fn(i128, i128) -> i128) -> Bounds {
    let all = [apply(a.0, b.0), apply(a.0, b.1), apply(a.1, b.0), apply(a.1, b.1)];
    all.into_iter().fold((i128::MAX, i128::MIN), |(low, high), x| (low.min(x), high.max(x)))
}

/// A range's own bounds, if they lie within `limits`, and otherwise those.
fn kept_within(range: Range, limits: Bounds) -> Bounds {
    let (low, high) = range.wrapping();
    if limits.0 <= low && high <= limits.1 { (low, high) } else { limits }
}

fn bounds(operation: Operation, operands: &[Range]) -> Option<Bounds> {
    use Operation::*;
    let (a, b) = (operands[0], *operands.get(1).unwrap_or(&operands[0]));
    let bits = 8 * i128::from(a.width().bytes());
    let shifts = kept_within(b, (0, bits - 1));
    let (most_a, most_b) = (a.unsigned().1, b.unsigned().1);
    // Division by zero has results of its own.
    let divisor = |bounds: Bounds| Some(bounds).filter(|&(low, high)| low > 0 || high < 0);
    Some(match operation {
        Add | AddL => corners(a.wrapping(), b.wrapping(), |a, b| a + b),
        Sub | SubL => corners(a.wrapping(), b.wrapping(), |a, b| a - b),
        Mul | MulL => corners(a.wrapping(), b.wrapping(), |a, b| a * b),
        Div | DivL => corners(a.signed(), divisor(b.signed())?, |a, b| a / b),
        DivU | DivUL => corners(a.unsigned(), divisor(b.unsigned())?, |a, b| a / b),
        Rem | RemL => {
            let (low, high) = a.signed();
            let most = divisor(b.signed()).map_or(i128::MAX, |b| b.0.abs().max(b.1.abs()) - 1);
            (low.clamp(-most, 0), high.clamp(0, most))
        }
        RemU | RemUL => (0, divisor(b.unsigned()).map_or(most_a, |b| most_a.min(b.1 - 1))),
        And | AndL => (0, most_a.min(most_b)),
        Or | OrL | Xor | XorL => {
            (0, (most_a.max(most_b) as u128 + 1).next_power_of_two() as i128 - 1)
        }
        Sll | SllL => corners(a.wrapping(), shifts, |a, by| a << by),
        Srl | SrlL => corners(a.unsigned(), shifts, |a, by| a >> by),
        Sra | SraL => corners(a.signed(), shifts, |a, by| a >> by),
        Clz | ClzL | Ctz | CtzL | Popcount | PopcountL => (0, bits),
        Select | SelectL => b.joined(operands[2]).wrapping(),
        ExtendI8 => kept_within(a, (-0x80, 0x7f)),
        ExtendU8 => kept_within(a, (0, 0xff)),
        ExtendI16 => kept_within(a, (-0x8000, 0x7fff)),
        ExtendU16 => kept_within(a, (0, 0xffff)),
        ExtendI32 => a.signed(),
        ExtendU32 => a.unsigned(),
        Low => a.wrapping(),
        High => corners(a.signed(), (32, 32), |a, by| a >> by),
        Set(comparison) => a.decide(comparison, b).map_or((0, 1), |is| (is.into(), is.into())),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use fxa_ir::Width;
    use fxa_isa::Op;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// A number near zero or near an end of some type, and how far its range goes on each side.
    fn sample() -> impl Strategy<Value = (i128, i128, i128)> {
        let centre = prop::sample::select(vec![0, 1 << 7, 1 << 8, 1 << 31, 1 << 32, 1 << 63]);
        let reach = || prop_oneof![Just(0), 0..40i128, 0..1i128 << 33];
        (centre, -40..40i128, reach(), reach()).prop_map(|(at, by, down, up)| (at + by, down, up))
    }

    fn draw(width: Width, (number, down, up): (i128, i128, i128)) -> (u64, Range) {
        let bits = Range::new(width, (number, number)).exact().unwrap();
        (bits, Range::new(width, (number - down, number + up)))
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 4000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn every_result_is_in_its_range(samples in [sample(), sample(), sample()]) {
            for op in (0..=u8::MAX).filter_map(Op::from_code) {
                let Op::Compute(operation) = op else { continue };
                let drawn = operation.operands().iter().zip(samples);
                let (mut bits, ranges): (Vec<_>, Vec<_>) =
                    drawn.map(|(scalar, sample)| draw(scalar.width(), sample)).unzip();
                bits.resize(3, 0);
                let result = operation.evaluate([bits[0], bits[1], bits[2]]);
                let range = Range::computed(operation, &ranges);
                prop_assert!(range.contains(result), "{operation:?} {ranges:?} {bits:?}");
                if let (Operation::Set(comparison), 1) = (operation, result) {
                    let narrowed = ranges[0].satisfying(comparison, ranges[1]).unwrap();
                    prop_assert!(narrowed.contains(bits[0]), "{comparison:?} {ranges:?}");
                    let widened = ranges[0].widened(ranges[0].joined(ranges[1]), &[16]);
                    prop_assert!(widened.contains(bits[0]) && widened.contains(bits[1]));
                }
            }
        }
    }
}
