//! Removes the instructions and block parameters that no effect depends on.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{Block, Function, InstKind, Operand, Terminator, Value};

use crate::clean::retain_parameters;

/// Whether an instruction must run even if its result is unused.
fn has_effect(kind: &InstKind) -> bool {
    match kind {
        // A load from a number is a null dereference that the source wrote, and should still fault.
        InstKind::Load { volatile, address, .. } => *volatile || address.bits().is_some(),
        InstKind::Compute(..)
        | InstKind::Index { .. }
        | InstKind::Reveal(_)
        | InstKind::VariadicArguments
        | InstKind::ReturnAddress
        | InstKind::EntryStack => false,
        _ => true,
    }
}

#[derive(Clone, Copy, Default)]
enum Source<'a> {
    #[default]
    Effect,
    Inst(&'a InstKind),
    Parameter(Block, usize),
}

fn live_values(function: &Function) -> EntitySet<Value> {
    let mut sources = SecondaryMap::<Value, Source>::with_capacity(function.values.len());
    let mut incoming = SecondaryMap::<Block, Vec<&[Operand]>>::new();
    let mut needed = Vec::new();
    for (block, data) in &function.blocks {
        for (position, &parameter) in data.parameters.iter().enumerate() {
            sources[parameter] = Source::Parameter(block, position);
        }
        for inst in &data.insts {
            if has_effect(&inst.kind) {
                inst.kind.for_each_operand(|operand| needed.extend(operand.value()));
            } else if let Some(result) = inst.result {
                sources[result] = Source::Inst(&inst.kind);
            }
        }
        for edge in data.terminator.edges().iter().filter(|edge| !edge.arguments.is_empty()) {
            incoming[edge.to].push(&edge.arguments);
        }
        for_each_own_operand(&data.terminator, |operand| needed.extend(operand.value()));
    }
    let mut live = EntitySet::with_capacity(function.values.len());
    while let Some(value) = needed.pop() {
        if !live.insert(value) {
            continue;
        }
        match sources[value] {
            Source::Effect => {}
            Source::Inst(kind) => kind.for_each_operand(|operand| needed.extend(operand.value())),
            Source::Parameter(block, position) => {
                needed.extend(incoming[block].iter().filter_map(|given| given[position].value()));
            }
        }
    }
    live
}

/// Visits the operands of `terminator` that are not arguments of its edges.
pub(crate) fn for_each_own_operand(terminator: &Terminator, mut visit: impl FnMut(&Operand)) {
    match terminator {
        Terminator::Jump(_) => {}
        Terminator::Branch { operands, .. } => operands.iter().for_each(visit),
        Terminator::Switch { value, .. } => visit(value),
        _ => terminator.for_each_operand(visit),
    }
}

/// Removes dead instructions, dead block parameters and the unused results of calls, and says
/// whether it found any of the first two.
pub fn remove_dead_code(function: &mut Function) -> bool {
    let live = live_values(function);
    let mut changed = retain_parameters(function, |parameter| live.contains(parameter));
    for block in function.blocks.values_mut() {
        block.insts.retain_mut(|inst| {
            let used = inst.result.is_some_and(|result| live.contains(result));
            if !used && matches!(inst.kind, InstKind::Call(_)) {
                inst.result = None;
            }
            let keep = used || has_effect(&inst.kind);
            changed |= !keep;
            keep
        });
    }
    changed
}
