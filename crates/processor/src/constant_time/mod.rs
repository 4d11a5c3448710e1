//! The opcode table again, for oblivious jobs: the same results, in time that no operand affects.
//!
//! A host's dividers take longer for some operands, its floating point for subnormals, and
//! compilers turn selects and conversions into branches. So those operations are built here from
//! the integer instructions that `word.rs` lists. Each is written once, for any [`Host`]: `interp`
//! runs it on numbers, and `jit` runs it on Cranelift's values, which emits it inline.
//!
//! Nothing here can branch on an operand, because a [`Word`] never yields a `bool`.

mod division;
mod real;
mod word;

use fxa_isa::{Comparison, Operation, Relation, Scalar};

use self::real::{Format, Real};
pub(crate) use self::word::{Binary, Host, Word, opaque};

/// Whether the time that a run takes may depend on the values that it computes with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    /// It may: the host's own instructions are used.
    Variable,
    /// It must not.
    Constant,
}

impl Timing {
    /// [`Operation::evaluate`].
    #[inline]
    pub fn evaluate(self, operation: Operation, operands: [u64; 3]) -> u64 {
        let emulated = (self == Self::Constant).then(|| emulate(operation, operands.map(Word)));
        emulated.flatten().map_or_else(|| operation.evaluate(operands), |Word(result)| result)
    }

    /// Whether `operation` takes tens of host instructions, where it would otherwise take one.
    pub fn is_costly(self, operation: Operation) -> bool {
        use Operation::*;
        let mut scalars = operation.operands().iter().copied().chain([operation.result()]);
        self == Self::Constant
            && (scalars.any(Scalar::is_float)
                || matches!(operation, Div | DivU | Rem | RemU | DivL | DivUL | RemL | RemUL))
    }
}

/// The result for these operands, where words are zero-extended. There is none for an operation
/// that is a few additions, multiplications, shifts or bitwise instructions on any host.
pub(crate) fn emulate<H: Host>(operation: Operation, [a, b, c]: [Word<H>; 3]) -> Option<Word<H>> {
    use Operation::*;
    let (from, to) = (operation.operands()[0], operation.result());
    let real = |bits| Real::new(Format::of(from), bits);
    let result = match operation {
        Add | Sub | Mul | And | Or | Xor | Sll | Srl | Sra | Rol | SwapBytes | AddL | SubL
        | MulL | AndL | OrL | XorL | SllL | SrlL | SraL | RolL | SwapBytesL | ExtendI8
        | ExtendU8 | ExtendI16 | ExtendU16 | ExtendI32 | ExtendU32 | Low | High | Join => {
            return None;
        }
        Div | DivU | DivL | DivUL => division::divide(from, a, b).0,
        Rem | RemU | RemL | RemUL => division::divide(from, a, b).1,
        Clz | ClzL => a.leading_zeros() + a.equals(0) - (64 - bits(from)),
        Ctz | CtzL => ones((a - 1) & (a ^ from.width().mask()) & from.width().mask()),
        Popcount | PopcountL => ones(a),
        Select | SelectL => a.select(b, c),
        Set(comparison) => holds(comparison, a, b),
        AddF | AddD => real(a).sum(real(b), false),
        SubF | SubD => real(a).sum(real(b), true),
        MulF | MulD => real(a).product(real(b)),
        DivF | DivD => real(a).quotient(real(b)),
        SqrtF | SqrtD => real(a).square_root(),
        NegF | NegD => a ^ Format::of(from).sign_bit(),
        AbsF | AbsD => real(a).magnitude(),
        I32ToF | U32ToF | I64ToF | U64ToF | I32ToD | U32ToD | I64ToD | U64ToD => {
            let (negative, magnitude) = sign_and_magnitude(from, a);
            Format::of(to).round(negative, magnitude, Word::from(0))
        }
        FToI32 | FToU32 | FToI64 | FToU64 | DToI32 | DToU32 | DToI64 | DToU64 => {
            real(a).truncated(to)
        }
        FToD | DToF => real(a).converted(Format::of(to)),
    };
    Some(result & to.width().mask())
}

fn bits(scalar: Scalar) -> u64 {
    8 * u64::from(scalar.width().bytes())
}

/// Whether an integer is negative, and its absolute value.
fn sign_and_magnitude<H: Host>(scalar: Scalar, a: Word<H>) -> (Word<H>, Word<H>) {
    if !scalar.is_signed() {
        return (Word::from(0), a);
    }
    let negative = a >> (bits(scalar) - 1);
    (negative, a.negated_if(negative) & scalar.width().mask())
}

/// Counts the ones in each two bits, then in each four and each eight, and sums the bytes.
fn ones<H: Host>(a: Word<H>) -> Word<H> {
    let twos = a - ((a >> 1) & 0x5555_5555_5555_5555);
    let fours = (twos & 0x3333_3333_3333_3333) + ((twos >> 2) & 0x3333_3333_3333_3333);
    let bytes = (fours + (fours >> 4)) & 0x0f0f_0f0f_0f0f_0f0f;
    (bytes * 0x0101_0101_0101_0101) >> 56
}

fn holds<H: Host>(comparison: Comparison, a: Word<H>, b: Word<H>) -> Word<H> {
    let scalar = comparison.scalar();
    // Give each operand a rank, an unsigned number that sorts as it does. Only a NaN has none.
    let rank = |operand: Word<H>| match scalar {
        Scalar::U32 | Scalar::U64 => (operand, Word::from(0)),
        Scalar::I32 | Scalar::I64 => (operand ^ (1 << (bits(scalar) - 1)), Word::from(0)),
        Scalar::F32 | Scalar::F64 => {
            let real = Real::new(Format::of(scalar), operand);
            (real.rank(), real.is_nan())
        }
    };
    let ((a, a_is_nan), (b, b_is_nan)) = (rank(a), rank(b));
    let unordered = a_is_nan | b_is_nan;
    let fails = match comparison.relation() {
        Relation::Ne => return a.equals(b).not() | unordered,
        Relation::Eq => a.equals(b).not(),
        Relation::Lt => a.below(b).not(),
        Relation::Gt => b.below(a).not(),
        Relation::Le => b.below(a),
        Relation::Ge => a.below(b),
    };
    (fails | unordered).not()
}

#[cfg(test)]
mod tests {
    use fxa_cipher::Randomness;
    use fxa_isa::Op;

    use super::*;

    /// Runs of ones and zeros at both ends of a number make the carries and ties that random bits miss.
    fn patterned(randomness: &mut Randomness) -> u64 {
        let [low, high, choices] = [(); 3].map(|()| u64::from(randomness.word()));
        let (random, first, second) = (high << 32 | low, choices % 64, choices / 64 % 64);
        match choices >> 12 & 7 {
            0 => random >> first,
            1 => random << first,
            2 => (1u64 << first).wrapping_sub(1 << second),
            3 => (1u64 << first).wrapping_add(1 << second),
            4 => !(random >> first),
            5 => random & 3,
            _ => random,
        }
    }

    /// A real's exponent is often at an end of its range, or close to that of `near`.
    fn operand(randomness: &mut Randomness, scalar: Scalar, near: u64) -> u64 {
        let bits = patterned(randomness) & scalar.width().mask();
        let (fraction, top) = match scalar {
            Scalar::F32 => (23, 0xff),
            Scalar::F64 => (52, 0x7ff),
            _ => return bits,
        };
        let choices = u64::from(randomness.word());
        let spread = choices >> 8 & if choices & 8 == 0 { 1 } else { 63 };
        let exponent = match choices % 8 {
            0 => spread,
            1 => top - spread,
            2 => top / 2 + spread,
            3 => top / 2 - spread,
            4 => (near >> fraction).wrapping_sub(spread),
            5 => top / 2 - top.min(127) + spread - spread.min(24) * u64::from(top > 0xff),
            _ => return bits,
        };
        bits & !(top << fraction) | (exponent & top) << fraction
    }

    /// `FXA_OPERANDS` sets how many cases each operation gets.
    #[test]
    fn every_operation_gives_the_bits_of_the_table() {
        let cases = std::env::var("FXA_OPERANDS").map_or(50_000, |count| count.parse().unwrap());
        let mut randomness = Randomness::insecure_from_seed(1);
        for &op in Op::ALL {
            let Op::Compute(operation) = op else { continue };
            for _ in 0..cases {
                let mut operands = [0; 3];
                for (index, &scalar) in operation.operands().iter().enumerate() {
                    operands[index] = operand(&mut randomness, scalar, operands[0]);
                }
                assert_eq!(
                    Timing::Constant.evaluate(operation, operands),
                    operation.evaluate(operands),
                    "{operation:?} of {operands:x?}"
                );
            }
        }
    }
}
