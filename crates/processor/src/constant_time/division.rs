//! Integer division by multiplying with a reciprocal, which Newton's method finds.

use fxa_isa::Scalar;

use super::{Host, Word, bits, sign_and_magnitude};

/// A little under 2¹²⁷ ÷ `d`, for a `d` whose top bit is set. It falls short by less than one part
/// in 2⁶², or in 2⁴⁰ if only so many `good_bits` are asked for.
#[inline(always)]
pub(super) fn reciprocal<H: Host>(d: Word<H>, good_bits: u64) -> Word<H> {
    // Read `d` as x in [½, 1) and the result as y in (1, 2]. The first guess is the tangent
    // y = 2√2 − 2x, which lies below 1/x and is good to 2.5 bits. This is the fraction of √2.
    let mut y = Word::from(0x6a09_e667_f3bc_c908 - 1) - d;
    // y ← y + y(1 − xy) squares the error. All rounding is down, so y stays below 1/x.
    for _ in 0..if good_bits <= 40 { 4 } else { 5 } {
        let error = (d.mul_high(y) ^ u64::MAX) << 1;
        y = y + y.mul_high(error);
    }
    y
}

/// The quotient and the remainder, as the opcode table defines them.
pub(super) fn divide<H: Host>(scalar: Scalar, a: Word<H>, b: Word<H>) -> (Word<H>, Word<H>) {
    let [(a_negative, dividend), (b_negative, divisor)] =
        [a, b].map(|operand| sign_and_magnitude(scalar, operand));
    let shift = divisor.leading_zeros();
    let inverse = reciprocal(divisor << shift, bits(scalar));
    let estimate = |number: Word<H>| number.mul_high(inverse) >> (shift ^ 63);

    // The estimate is never too large. For a word it is short by at most one. For a pair it may be
    // short by five, so divide what is left over too.
    let mut quotient = estimate(dividend);
    if bits(scalar) == 64 {
        quotient = quotient + estimate(dividend - quotient * divisor);
    }
    let rest = dividend - quotient * divisor;
    let is_exact = rest.below(divisor);
    let (quotient, rest) = (quotient + is_exact.not(), is_exact.select(rest, rest - divisor));

    // Dividing by zero has left the dividend as the remainder, which is what the table asks for.
    (b.select(quotient.negated_if(a_negative ^ b_negative), u64::MAX), rest.negated_if(a_negative))
}
