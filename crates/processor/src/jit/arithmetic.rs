//! Each operation of the opcode table in Cranelift's instructions. None of them can trap.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use fxa_isa::{Comparison, Operation, Relation, Scalar};

use super::division::divide;
use super::emitter::{Emitter, type_of};
use super::nan::{Nans, if_nan, settle};
use super::registers::Number;

/// The nominal result for these nominal operands.
pub(super) fn evaluate(
    emitter: &mut Emitter,
    operation: Operation,
    numbers: [Number; 3],
    nans: Nans,
) -> Number {
    use Operation::*;
    if let [Number::Known(a), Number::Known(b), Number::Known(c)] = numbers {
        return Number::Known(operation.evaluate([a, b, c]));
    }
    let mut ty = type_of(operation.result());
    let mut types = [0, 1, 2].map(|index| operation.operands().get(index).copied().map(type_of));
    if let (Select | SelectL, [_, Number::Value(b), Number::Value(c)]) = (operation, numbers)
        && emitter.type_of(b) == emitter.type_of(c)
    {
        ty = emitter.type_of(b);
        types[1..].fill(Some(ty));
    }
    let a = numbers[0].value(emitter, types[0].expect("an operation has an operand"));
    let [b, c] = [1, 2].map(|index| types[index].map_or(a, |ty| numbers[index].value(emitter, ty)));
    let e = emitter;
    let value = match operation {
        Add | AddL => e.ins().iadd(a, b),
        Sub | SubL => e.ins().isub(a, b),
        Mul | MulL => e.ins().imul(a, b),
        Div | DivL | DivU | DivUL => divide(e, operation.result(), a, numbers[1], false),
        Rem | RemL | RemU | RemUL => divide(e, operation.result(), a, numbers[1], true),
        And | AndL => e.ins().band(a, b),
        Or | OrL => e.ins().bor(a, b),
        Xor | XorL => e.ins().bxor(a, b),
        Sll | SllL => e.ins().ishl(a, b),
        Srl | SrlL => e.ins().ushr(a, b),
        Sra | SraL => e.ins().sshr(a, b),
        Rol | RolL => e.ins().rotl(a, b),
        Clz | ClzL => e.ins().clz(a),
        Ctz | CtzL => e.ins().ctz(a),
        Popcount | PopcountL => e.ins().popcnt(a),
        SwapBytes | SwapBytesL => e.ins().bswap(a),
        Select | SelectL => e.ins().select(a, b, c),
        ExtendI8 | ExtendU8 | ExtendI16 | ExtendU16 => {
            let part = if matches!(operation, ExtendI8 | ExtendU8) { I8 } else { I16 };
            let part = e.ins().ireduce(part, a);
            extend(e, operation.result(), part)
        }
        ExtendI32 | ExtendU32 => extend(e, operation.result(), a),
        Low => a,
        High => e.ins().ushr_imm_u(a, 32),
        Join => {
            let [low, high] = [a, b].map(|half| e.ins().uextend(I64, half));
            let high = e.ins().ishl_imm_u(high, 32);
            e.ins().bor(low, high)
        }
        AddF | AddD => e.ins().fadd(a, b),
        SubF | SubD => e.ins().fsub(a, b),
        MulF | MulD => e.ins().fmul(a, b),
        DivF | DivD => e.ins().fdiv(a, b),
        SqrtF | SqrtD => e.ins().sqrt(a),
        NegF | NegD => e.ins().fneg(a),
        AbsF | AbsD => e.ins().fabs(a),
        I32ToF | I64ToF | I32ToD | I64ToD => e.ins().fcvt_from_sint(ty, a),
        U32ToF | U64ToF | U32ToD | U64ToD => e.ins().fcvt_from_uint(ty, a),
        FToI32 | FToI64 | DToI32 | DToI64 => {
            let truncated = e.ins().fcvt_to_sint_sat(ty, a);
            unless_nan(e, a, truncated, u64::MAX >> (65 - ty.bits()))
        }
        FToU32 | FToU64 | DToU32 | DToU64 => {
            let truncated = e.ins().fcvt_to_uint_sat(ty, a);
            unless_nan(e, a, truncated, u64::MAX)
        }
        FToD => e.ins().fpromote(ty, a),
        DToF => e.ins().fdemote(ty, a),
        Set(comparison) => {
            let holds = compare(e, comparison, a, b);
            e.ins().uextend(I32, holds)
        }
    };
    let value = if nans == Nans::Differ { settle(e, operation, [a, b], value) } else { value };
    // Counts and halves of a pair are words.
    Number::Value(if e.type_of(value) == ty { value } else { e.ins().ireduce(ty, value) })
}

/// Fills a wider integer as its signedness says.
pub(super) fn extend(emitter: &mut Emitter, to: Scalar, value: Value) -> Value {
    match to.is_signed() {
        true => emitter.ins().sextend(type_of(to), value),
        false => emitter.ins().uextend(type_of(to), value),
    }
}

pub(super) fn compare(emitter: &mut Emitter, comparison: Comparison, a: Value, b: Value) -> Value {
    let (float, signed) = match comparison.relation() {
        Relation::Eq => (FloatCC::Equal, IntCC::Equal),
        Relation::Ne => (FloatCC::NotEqual, IntCC::NotEqual),
        Relation::Lt => (FloatCC::LessThan, IntCC::SignedLessThan),
        Relation::Le => (FloatCC::LessThanOrEqual, IntCC::SignedLessThanOrEqual),
        Relation::Gt => (FloatCC::GreaterThan, IntCC::SignedGreaterThan),
        Relation::Ge => (FloatCC::GreaterThanOrEqual, IntCC::SignedGreaterThanOrEqual),
    };
    match comparison.scalar() {
        Scalar::F32 | Scalar::F64 => emitter.ins().fcmp(float, a, b),
        Scalar::I32 | Scalar::I64 => emitter.ins().icmp(signed, a, b),
        Scalar::U32 | Scalar::U64 => emitter.ins().icmp(signed.unsigned(), a, b),
    }
}

/// `value`, or these `bits` if `tested` is a NaN.
fn unless_nan(emitter: &mut Emitter, tested: Value, value: Value, bits: u64) -> Value {
    let otherwise = emitter.constant(emitter.type_of(value), bits);
    if_nan(emitter, tested, otherwise, value)
}
