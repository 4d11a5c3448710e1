//! Which NaN an operation gives. The opcode table fixes that, and hosts differ on it.
//!
//! An x86 follows the table's rule, but an emulated one may not. So the host is asked, once, and
//! if it differs each result is put right.
#![allow(unsafe_code)]

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use fxa_isa::Operation::{self, *};
use fxa_isa::Width;

use super::arithmetic::evaluate;
use super::backend::Backend;
use super::constant_time::emulate_inline;
use super::emitter::{Emitter, HostAddress, type_of};
use super::registers::{Number, integer};

/// The operations that make a NaN of their own.
const OPERATIONS: [Operation; 12] =
    [AddF, SubF, MulF, DivF, SqrtF, FToD, AddD, SubD, MulD, DivD, SqrtD, DToF];

/// Two quiet NaNs, two signalling ones, ∞, −∞ and zero. Each has a `float`, and then a `double`.
const OPERANDS: [[u64; 2]; 7] = [
    [0x7fc0_0001, 0x7ff8_0000_2000_0001],
    [0xffd0_0002, 0xfffa_0000_4000_0002],
    [0x7f80_0003, 0x7ff0_0000_6000_0003],
    [0xffb0_0004, 0xfff6_0000_8000_0004],
    [0x7f80_0000, 0x7ff0_0000_0000_0000],
    [0xff80_0000, 0xfff0_0000_0000_0000],
    [0, 0],
];

/// Whether the host's NaNs are those of the opcode table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nans {
    Agree,
    Differ,
}

impl Nans {
    /// Translates each operation, and runs it on every pair of the operands.
    pub fn probe(backend: &mut Backend) -> Option<Self> {
        // Two operands and a result for each operation.
        let mut cells = [[0u64; 3]; OPERATIONS.len()];
        let (cells, signature) = (&raw mut cells, backend.procedure_signature());
        let code = backend.compile(|function| {
            function.signature = signature;
            let (mut e, _) = Emitter::start(function);
            let first = HostAddress(e.constant(I64, cells.expose_provenance() as u64), 0);
            for (index, operation) in OPERATIONS.into_iter().enumerate() {
                let [a, b, result] = [0, 1, 2].map(|cell| first.plus(8 * (3 * index + cell)));
                let ty = integer(operation.operands()[0].width());
                let [a, b] = [a, b].map(|cell| Number::Value(e.load(ty, cell)));
                let number = evaluate(&mut e, operation, [a, b, b], Self::Agree);
                let value = number.any_value(&mut e, operation.result().width());
                e.store(value, result);
            }
            e.ins().return_(&[]);
        })?;
        let agrees = |(a, b): ([u64; 2], [u64; 2])| {
            let before = OPERATIONS.map(|operation| {
                let format = usize::from(operation.operands()[0].width() == Width::Pair);
                [a[format], b[format], 0]
            });
            // SAFETY: the code has this signature, and reaches only the cells, which are still alive.
            let after = unsafe {
                cells.write(before);
                std::mem::transmute::<usize, unsafe extern "C" fn()>(code.address)();
                cells.read()
            };
            OPERATIONS
                .iter()
                .zip(after)
                .all(|(operation, cells)| operation.evaluate(cells) == cells[2])
        };
        let mut pairs = OPERANDS.into_iter().flat_map(|a| OPERANDS.map(|b| (a, b)));
        Some(if pairs.all(agrees) { Self::Agree } else { Self::Differ })
    }
}

pub(super) fn if_nan(emitter: &mut Emitter, tested: Value, then: Value, otherwise: Value) -> Value {
    let is_nan = emitter.ins().fcmp(FloatCC::Unordered, tested, tested);
    emitter.ins().select(is_nan, then, otherwise)
}

/// Gives a NaN `result` the table's bits: those of the first NaN operand or else of −∞, made quiet.
pub(super) fn settle(
    emitter: &mut Emitter,
    operation: Operation,
    [a, b]: [Value; 2],
    result: Value,
) -> Value {
    if !OPERATIONS.contains(&operation) {
        return result;
    }
    let ty = type_of(operation.result());
    if emitter.type_of(a) != ty {
        let converted = emulate_inline(emitter, operation, [Number::Value(a); 3]);
        return converted.expect("conversions are emulated").value(emitter, ty);
    }
    let (infinity, quiet) = match ty {
        F32 => (f32::NEG_INFINITY.to_bits().into(), 1 << (f32::MANTISSA_DIGITS - 2)),
        _ => (f64::NEG_INFINITY.to_bits(), 1 << (f64::MANTISSA_DIGITS - 2)),
    };
    let [infinity, quiet] = [infinity, quiet].map(|bits| emitter.constant(ty, bits));
    let source = [b, a].into_iter().fold(infinity, |later, it| if_nan(emitter, it, it, later));
    let nan = emitter.ins().bor(source, quiet);
    if_nan(emitter, result, nan, result)
}
