//! Arithmetic and branches whose outcome follows from constant operands alone.

use fxa_ir::{
    Case, Comparison, Function, Inst, InstKind, Operand, Operation, Scalar, Terminator, Value,
};
use rustc_hash::FxHashMap;

use crate::Substitution;

/// The result of `operation`, if it needs no instruction.
pub(crate) fn compute(operation: Operation, operands: &[Operand]) -> Option<Operand> {
    use Operand::{Slot, Symbol, Word};
    use Operation::{Add, Or, Select, SelectL, Set, Sll, Srl, Sub};
    if operands.iter().all(|operand| operand.bits().is_some()) {
        let bits = std::array::from_fn(|i| operands.get(i).and_then(|o| o.bits()).unwrap_or(0));
        return Some(Operand::constant(operation.result().width(), operation.evaluate(bits)));
    }
    match (operation, operands) {
        (Add, &[base, Word(bytes)] | &[Word(bytes), base]) => base.displaced(bytes as i32),
        (Sub, &[base, Word(bytes)]) => base.displaced(bytes.wrapping_neg() as i32),
        (Sub, &[Symbol(a, x), Symbol(b, y)]) if a == b => Some(Word(x.wrapping_sub(y) as u32)),
        (Sub, &[Slot(a, x), Slot(b, y)]) if a == b => Some(Word(x.wrapping_sub(y) as u32)),
        (Or | Sll | Srl, &[word, Word(0)]) | (Or, &[Word(0), word]) => Some(word),
        (Select | SelectL, &[Word(test), a, b]) => Some(if test != 0 { a } else { b }),
        (Set(comparison), &[a, b]) => compare(comparison, a, b).map(|holds| Word(holds.into())),
        _ => None,
    }
}

/// Whether `comparison` holds, if its operands say.
pub(crate) fn compare(comparison: Comparison, a: Operand, b: Operand) -> Option<bool> {
    use Operand::{Slot, Symbol, Word};
    if let (Some(a), Some(b)) = (a.bits(), b.bits()) {
        return Some(comparison.holds(a, b));
    }
    if a == b && !comparison.scalar().is_float() {
        return Some(comparison.holds(0, 0));
    }
    // Stand-ins that are in the same unsigned order as the addresses, which cannot wrap this close.
    let near = |bytes: i32| u64::try_from(bytes).ok().filter(|&bytes| bytes < 0x1_0000);
    let (a, b) = match (a, b) {
        (Symbol(a, x), Symbol(b, y)) if a == b => (near(x)?, near(y)?),
        (Slot(a, x), Slot(b, y)) if a == b => (near(x)?, near(y)?),
        (Symbol(_, bytes) | Slot(_, bytes), Word(0)) => (near(bytes)? + 1, 0),
        (Word(0), Symbol(_, bytes) | Slot(_, bytes)) => (0, near(bytes)? + 1),
        _ => return None,
    };
    (comparison.scalar() == Scalar::U32).then(|| comparison.holds(a, b))
}

/// The result of an instruction, if it needs none.
pub(crate) fn inst(kind: &InstKind) -> Option<Operand> {
    match *kind {
        InstKind::Compute(operation, ref operands) => compute(operation, operands),
        InstKind::Index { base, index: Operand::Word(index), stride, .. } => {
            base.displaced(index.wrapping_mul(stride) as i32)
        }
        _ => None,
    }
}

/// The edge that a switch takes for `bits`.
pub(crate) fn switch_edge(cases: &[Case], bits: u64) -> usize {
    let candidate = cases.get(cases.partition_point(|case| case.last < bits));
    candidate.filter(|case| case.first <= bits).map_or(0, |case| case.edge as usize)
}

/// The edge that `terminator` takes, if its operands say once seen through `known`.
pub(crate) fn taken_edge(
    terminator: &Terminator,
    mut known: impl FnMut(Operand) -> Operand,
) -> Option<usize> {
    match *terminator {
        Terminator::Jump(_) => Some(0),
        Terminator::Branch { comparison, operands: [a, b], .. } => {
            compare(comparison, known(a), known(b)).map(|holds| usize::from(!holds))
        }
        Terminator::Switch { value, ref cases, .. } => {
            known(value).bits().map(|bits| switch_edge(cases, bits))
        }
        _ => None,
    }
}

/// Removes each instruction whose result is known. The blocks must be in reverse postorder.
pub(crate) fn fold_constants(function: &mut Function) -> bool {
    let mut known = Substitution::default();
    for block in function.blocks.values_mut() {
        block.insts.retain_mut(|candidate| {
            candidate.kind.for_each_operand_mut(|operand| *operand = known.resolve(*operand));
            let folded = candidate.result.zip(inst(&candidate.kind));
            folded.map(|(result, constant)| known.insert(result, constant)).is_none()
        });
    }
    known.apply(function)
}

/// What `known` says that `operand` is.
pub(crate) fn look_up(known: &FxHashMap<Value, Operand>, operand: Operand) -> Operand {
    operand.value().and_then(|value| known.get(&value).copied()).unwrap_or(operand)
}

/// Adds to the constants in `known` the results of `insts` that follow from them.
pub(crate) fn run(insts: &[Inst], known: &mut FxHashMap<Value, Operand>) {
    for candidate in insts {
        if let InstKind::Compute(..) | InstKind::Index { .. } = candidate.kind {
            let mut kind = candidate.kind.clone();
            kind.for_each_operand_mut(|operand| *operand = look_up(known, *operand));
            let constant = inst(&kind).filter(|result| result.value().is_none());
            known.extend(candidate.result.zip(constant));
        }
    }
}
