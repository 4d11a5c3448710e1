//! From instructions to entries: choosing handlers, and finding superinstructions.

use fxa_isa::{Comparison, Op, Operation, Pc, Register, Relation, Scalar};
use zeroize::Zeroize;

use super::entry::{Entry, Kind};
use crate::code::Decoded;
use crate::constant_time::Timing;
use crate::threading::ThreadedJump;

/// An entry for each instruction, then a [`Kind::Leave`]. No entry jumps or reads outside them.
pub(super) struct Translation {
    pub entries: Vec<Entry>,
    /// The most steps that can pass from one jump to the next.
    pub overshoot: u64,
}

impl Translation {
    pub fn new(code: &[Decoded], timing: Timing) -> Self {
        let mut entries = Vec::with_capacity(code.len() + 1);
        entries.extend(
            (0..).zip(code).map(|(pc, instruction)| translate(code, pc, instruction, timing)),
        );
        entries.push(Entry {
            kind: Kind::Leave,
            result: Register::ZER,
            operands: [Register::ZER; 3],
            jumps_if: false,
            steps: 0,
            reached: false.into(),
            k: [0; 6],
        });
        find_garbled_conditions(&mut entries);
        // Going forward, the next entry still has its own kind.
        for pc in 0..code.len() {
            entries[pc].kind =
                entries[pc].kind.then(entries[pc + 1].kind).unwrap_or(entries[pc].kind);
        }
        let longest_run = code.split(always_jumps).map(<[_]>::len).max().unwrap_or(0);
        Self { entries, overshoot: longest_run as u64 + 1 + u64::from(ThreadedJump::MAX_STEPS) }
    }
}

impl Drop for Translation {
    fn drop(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.k.zeroize());
    }
}

fn always_jumps(instruction: &Decoded) -> bool {
    use Op::{Call, CallIndirect, Exit, Jump, JumpTable, Return, Skip};
    matches!(instruction.op, Skip | Jump | JumpTable | Call | CallIndirect | Return | Exit)
}

fn translate(code: &[Decoded], pc: Pc, instruction: &Decoded, timing: Timing) -> Entry {
    let Decoded { op, result, operands, diddle, constants: [k @ .., _], .. } = *instruction;
    let kind = Kind::of(op).unwrap_or(Kind::ComputeAny);
    let mut entry =
        Entry { kind, result, operands, jumps_if: !diddle, steps: 1, reached: false.into(), k };
    match op {
        Op::Compute(operation) if timing.is_costly(operation) => entry.kind = Kind::ComputeAny,
        Op::Compute(Operation::Add) if operands == [Register::ZER; 3] => {
            entry.kind = Kind::Constant;
            if let ThreadedJump { to, steps, load: Some(_) } = ThreadedJump::find(code, pc) {
                (entry.kind, entry.steps) = (Kind::Arm, steps);
                entry.set_distance(to.wrapping_sub(pc + Pc::from(steps)) as i32);
            }
        }
        Op::Compute(Operation::Add) => entry.kind = Kind::Add,
        Op::AddHalves if operands[0] == Register::ZER => entry.kind = Kind::ConstantPair,
        Op::Compute(Operation::Set(comparison))
            if matches!(comparison.scalar(), Scalar::I32 | Scalar::U32) =>
        {
            let equality = simplify(comparison, &mut entry, 1) == Relation::Eq;
            entry.kind = if equality { Kind::SetEq } else { Kind::SetLess };
        }
        Op::Branch(comparison) => entry.kind = branch_kind(comparison, &mut entry),
        Op::JumpTable => entry.set_distance(instruction.immediate),
        _ => {}
    }
    if matches!(op, Op::Branch(_) | Op::Skip | Op::Jump | Op::Call) {
        entry.set_distance(instruction.target(pc).wrapping_sub(pc + 1) as i32);
    }
    // What a call writes to `ra` is known now.
    if matches!(op, Op::Call | Op::CallIndirect) {
        entry.k[0] = entry.k[0].wrapping_add(pc + 1);
    }
    entry
}

fn branch_kind(comparison: Comparison, entry: &mut Entry) -> Kind {
    if matches!(comparison, Comparison::Eq | Comparison::Ne) {
        // `r1 = r2 + k` in the general form is `r1 − k = r2 − 0`.
        entry.k[1] = 0;
    }
    match (comparison.scalar(), simplify(comparison, entry, 0)) {
        (Scalar::I32 | Scalar::U32, Relation::Eq) => Kind::BranchEq,
        (Scalar::I32 | Scalar::U32, _) => Kind::BranchLess,
        (Scalar::I64 | Scalar::U64, Relation::Eq) => Kind::BranchEqL,
        (Scalar::I64 | Scalar::U64, _) => Kind::BranchLessL,
        (Scalar::F32, Relation::Eq) => Kind::BranchEqF,
        (Scalar::F32, Relation::Lt) => Kind::BranchLtF,
        (Scalar::F32, _) => Kind::BranchLeF,
        (Scalar::F64, Relation::Eq) => Kind::BranchEqD,
        (Scalar::F64, Relation::Lt) => Kind::BranchLtD,
        (Scalar::F64, _) => Kind::BranchLeD,
    }
}

/// Rewrites a comparison, whose constants start at `first`, so that few handlers serve them all:
/// integers ask `=` or unsigned `<`, and floats `=`, `<` or `≤`. Returns which.
fn simplify(comparison: Comparison, entry: &mut Entry, first: usize) -> Relation {
    let scalar = comparison.scalar();
    let words = scalar.width().words();
    let (relation, swap, negate) = match (comparison.relation(), scalar.is_float()) {
        (Relation::Eq, _) => (Relation::Eq, false, false),
        (Relation::Ne, _) => (Relation::Eq, false, true),
        (Relation::Lt, _) => (Relation::Lt, false, false),
        (Relation::Gt, _) => (Relation::Lt, true, false),
        (Relation::Le, true) => (Relation::Le, false, false),
        (Relation::Ge, true) => (Relation::Le, true, false),
        (Relation::Le, false) => (Relation::Lt, true, true),
        (Relation::Ge, false) => (Relation::Lt, false, true),
    };
    let constants = &mut entry.k[first..first + 2 * words];
    if scalar.is_signed() {
        // Flipping both sign bits turns the signed order into the unsigned one.
        constants.chunks_mut(words).for_each(|operand| operand[words - 1] ^= 1 << 31);
    }
    if swap {
        constants.rotate_left(words);
        entry.operands.swap(0, 1);
    }
    entry.jumps_if ^= negate;
    relation
}

/// Lets a branch between two arms run the arm too.
fn find_garbled_conditions(entries: &mut [Entry]) {
    for pc in 0..entries.len() {
        let garbled = match entries[pc].kind {
            Kind::BranchEq => Kind::GarbledEq,
            Kind::BranchLess => Kind::GarbledLess,
            _ => continue,
        };
        let target = (pc + 1).wrapping_add_signed(entries[pc].distance());
        if entries[pc + 1].kind == Kind::Arm && entries[target].kind == Kind::Arm {
            entries[pc].kind = garbled;
        }
    }
}
