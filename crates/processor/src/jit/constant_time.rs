//! Arithmetic for oblivious jobs: the routines of [`crate::constant_time`], emitted inline.
//!
//! Cranelift's optimiser is off, so each instruction is lowered alone. It lowers a select of reals
//! to a branch, so every value here is an integer, and every select is `select_spectre_guard`,
//! which it promises to keep as a conditional move.

use std::cell::RefCell;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use fxa_isa::{Operation, Width};

use super::arithmetic;
use super::emitter::Emitter;
use super::nan::Nans;
use super::registers::{Number, integer};
use crate::constant_time::{Binary, Host, Word, emulate};

/// The nominal result for these nominal operands.
pub(super) fn evaluate(
    emitter: &mut Emitter,
    operation: Operation,
    numbers: [Number; 3],
) -> Number {
    let emulated = match operation {
        // These two are most of oblivious code, so they are spared widening their words.
        Operation::Set(comparison) if !comparison.scalar().is_float() => None,
        Operation::Select | Operation::SelectL => {
            let ty = integer(operation.result().width());
            let condition = numbers[0].value(emitter, I32);
            let [then, otherwise] = [1, 2].map(|index| numbers[index].value(emitter, ty));
            Some(Number::Value(emitter.ins().select_spectre_guard(condition, then, otherwise)))
        }
        _ => emulate_inline(emitter, operation, numbers),
    };
    emulated.unwrap_or_else(|| arithmetic::evaluate(emitter, operation, numbers, Nans::Agree))
}

/// Emits [`emulate`].
pub(super) fn emulate_inline(
    emitter: &mut Emitter,
    operation: Operation,
    numbers: [Number; 3],
) -> Option<Number> {
    let emitter = RefCell::new(emitter);
    let operands = [0, 1, 2].map(|index| match (numbers[index], operation.operands().get(index)) {
        (_, None) => Word::from(0),
        (Number::Known(bits), _) => Word::from(bits),
        (number, Some(scalar)) => {
            let e = &mut **emitter.borrow_mut();
            let value = number.value(e, integer(scalar.width()));
            let wide =
                if scalar.width() == Width::Word { e.ins().uextend(I64, value) } else { value };
            Word(Staged::Value(wide, &emitter))
        }
    });
    Some(match (emulate(operation, operands)?.0, operation.result().width()) {
        (Staged::Known(bits), _) => Number::Known(bits),
        (Staged::Value(value, _), Width::Pair) => Number::Value(value),
        (Staged::Value(value, _), Width::Word) => {
            Number::Value(emitter.borrow_mut().ins().ireduce(I32, value))
        }
    })
}

/// A 64-bit number that is known now, or that will be when the code runs. So all that depends only
/// on constants is folded, such as the reciprocal of a constant divisor.
#[derive(Clone, Copy)]
enum Staged<'a, 'e, 'f> {
    Known(u64),
    Value(Value, &'a RefCell<&'e mut Emitter<'f>>),
}

impl Staged<'_, '_, '_> {
    /// Applies `fold` to operands that are all known, and otherwise has `emit` write the code.
    fn apply<const N: usize>(
        operands: [Self; N],
        fold: impl FnOnce([u64; N]) -> u64,
        emit: impl FnOnce(&mut Emitter, [Value; N]) -> Value,
    ) -> Self {
        let mut shared = None;
        let numbers = operands.map(|operand| match operand {
            Self::Known(bits) => Number::Known(bits),
            Self::Value(value, emitter) => {
                shared = Some(emitter);
                Number::Value(value)
            }
        });
        let Some(shared) = shared else {
            return Self::Known(fold(
                numbers.map(|number| number.known().expect("none is a value")),
            ));
        };
        let emitter = &mut **shared.borrow_mut();
        let values = numbers.map(|number| number.value(emitter, I64));
        Self::Value(emit(emitter, values), shared)
    }
}

impl Host for Staged<'_, '_, '_> {
    fn constant(bits: u64) -> Self {
        Self::Known(bits)
    }

    fn binary(self, instruction: Binary, other: Self) -> Self {
        let emit = |e: &mut Emitter, [a, b]: [Value; 2]| match instruction {
            Binary::Add => e.ins().iadd(a, b),
            Binary::Sub => e.ins().isub(a, b),
            Binary::Mul => e.ins().imul(a, b),
            Binary::MulHigh => e.ins().umulhi(a, b),
            Binary::And => e.ins().band(a, b),
            Binary::Or => e.ins().bor(a, b),
            Binary::Xor => e.ins().bxor(a, b),
            Binary::Shl => e.ins().ishl(a, b),
            Binary::Shr => e.ins().ushr(a, b),
            Binary::Equal | Binary::Below => {
                let test = if instruction == Binary::Equal {
                    IntCC::Equal
                } else {
                    IntCC::UnsignedLessThan
                };
                let holds = e.ins().icmp(test, a, b);
                e.ins().uextend(I64, holds)
            }
        };
        Self::apply([self, other], |[a, b]| a.binary(instruction, b), emit)
    }

    fn leading_zeros(self) -> Self {
        Self::apply([self], |[a]| Host::leading_zeros(a), |e, [a]| e.ins().clz(a))
    }

    fn select(self, then: Self, otherwise: Self) -> Self {
        let emit = |e: &mut Emitter, [a, b, c]: [Value; 3]| e.ins().select_spectre_guard(a, b, c);
        match self {
            Self::Known(0) => otherwise,
            Self::Known(_) => then,
            Self::Value(..) => {
                Self::apply([self, then, otherwise], |[a, b, c]| a.select(b, c), emit)
            }
        }
    }
}
