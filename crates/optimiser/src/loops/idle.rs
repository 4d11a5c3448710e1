//! Removes loops that only count, and are sure to end.

use fxa_ir::{Block, BlockData, Function, InstKind, Operand, Operation, Terminator, Value};
use rustc_hash::FxHashSet;

use crate::algebra::Test;
use crate::clean::used_abroad;

/// Says whether it removed any. It leaves their arithmetic as dead code.
pub(crate) fn remove_idle_loops(function: &mut Function) -> bool {
    let mut abroad = None;
    let mut changed = false;
    for block in function.blocks.keys() {
        let data = &function.blocks[block];
        let Some(exit) = sure_exit(block, data) else { continue };
        let (own, exit) = (defined(data), data.terminator.edges()[exit].clone());
        let abroad = abroad.get_or_insert_with(|| used_abroad(function));
        if !own.iter().any(|&value| abroad.contains(value))
            && !exit.arguments.iter().filter_map(|given| given.value()).any(|v| own.contains(&v))
        {
            function.blocks[block].terminator = Terminator::Jump(exit);
            changed = true;
        }
    }
    changed
}

fn defined(data: &BlockData) -> FxHashSet<Value> {
    data.parameters.iter().copied().chain(data.insts.iter().filter_map(|i| i.result)).collect()
}

/// The edge by which a block of pure arithmetic that loops to itself must leave in the end.
fn sure_exit(block: Block, data: &BlockData) -> Option<usize> {
    let Terminator::Branch { comparison, operands, ref edges } = data.terminator else {
        return None;
    };
    let back = edges.iter().position(|edge| edge.to == block)?;
    let is_pure = data.insts.iter().all(|inst| matches!(inst.kind, InstKind::Compute(..)));
    if !is_pure || edges[1 - back].to == block || comparison.scalar().is_float() {
        return None;
    }
    // A counter with an odd step takes every value, so the loop ends if any value ends it.
    let is_counter = |tested: Operand| {
        let Some(position) = edges[back].arguments.iter().position(|&next| next == tested) else {
            return false;
        };
        data.insts.iter().any(|inst| match &inst.kind {
            InstKind::Compute(Operation::Add | Operation::AddL, terms) => {
                inst.result == tested.value()
                    && terms[0] == data.parameters[position].into()
                    && terms[1].bits().is_some_and(|step| step % 2 == 1)
            }
            _ => false,
        })
    };
    let ends = |counter, limit: Operand| {
        is_counter(counter) && limit.value().is_none_or(|limit| !defined(data).contains(&limit))
    };
    let leaves_if = back == 1;
    let some_value_leaves = comparison.holds(0, 0) == leaves_if
        || Test { comparison, operands }.interval(leaves_if).is_some();
    let [a, b] = operands;
    (some_value_leaves && (ends(a, b) || ends(b, a))).then_some(1 - back)
}
