//! Division that never traps, and that multiplies where the divisor is a known word.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use fxa_isa::Scalar;

use super::arithmetic::extend;
use super::emitter::{Emitter, type_of};
use super::registers::Number;

/// The quotient, or with `remainder` the remainder, as the opcode table defines them.
pub(super) fn divide(
    emitter: &mut Emitter,
    scalar: Scalar,
    a: Value,
    divisor: Number,
    remainder: bool,
) -> Value {
    let (e, ty, signed) = (emitter, type_of(scalar), scalar.is_signed());
    let b = divisor.value(e, ty);
    if let (Number::Known(divisor), I32) = (divisor, ty)
        && let Some(quotient) = by_constant(e, a, divisor as u32, signed)
    {
        let product = e.ins().imul(quotient, b);
        return if remainder { e.ins().isub(a, product) } else { quotient };
    }
    // The host would trap on 0, and on −1 if signed. Those divide by 1, and are then put right.
    let shifted = e.add(b, signed.into());
    let traps = e.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, shifted, i64::from(signed));
    let one = e.constant(ty, 1);
    let safe = e.ins().select(traps, one, b);
    let (value, if_zero) = match (remainder, signed) {
        (true, true) => (e.ins().srem(a, safe), a),
        (true, false) => (e.ins().urem(a, safe), a),
        (false, false) => (e.ins().udiv(a, safe), e.constant(ty, u64::MAX)),
        (false, true) => {
            let (quotient, negated) = (e.ins().sdiv(a, safe), e.ins().ineg(a));
            (e.ins().select(traps, negated, quotient), e.constant(ty, u64::MAX))
        }
    };
    e.ins().select(b, value, if_zero)
}

/// The top half of the product with a 64-bit reciprocal, rounded up. For 32-bit numbers its error
/// stays below one part in the divisor, so the quotient is exact.
fn by_constant(e: &mut Emitter, a: Value, divisor: u32, signed: bool) -> Option<Value> {
    let magnitude = u64::from(if signed { (divisor as i32).unsigned_abs() } else { divisor });
    if magnitude < 2 {
        return None;
    }
    let wide = extend(e, if signed { Scalar::I64 } else { Scalar::U64 }, a);
    if !signed {
        let reciprocal = e.constant(I64, u64::MAX / magnitude + 1);
        let quotient = e.ins().umulhi(wide, reciprocal);
        return Some(e.ins().ireduce(I32, quotient));
    }
    // Half the reciprocal fits a signed number. A negative product rounds down, one too far.
    let (doubled, reciprocal) =
        (e.ins().iadd(wide, wide), e.constant(I64, (1 << 63) / magnitude + 1));
    let floor = e.ins().smulhi(doubled, reciprocal);
    let (floor, sign) = (e.ins().ireduce(I32, floor), e.ins().sshr_imm_u(a, 31));
    Some(if (divisor as i32) < 0 { e.ins().isub(sign, floor) } else { e.ins().isub(floor, sign) })
}
