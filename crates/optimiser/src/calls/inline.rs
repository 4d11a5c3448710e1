//! Replaces one call by a copy of its callee.

use cranelift_entity::EntityRef;
use fxa_ir::{Block, BlockData, Edge, Function, Inst, InstKind, Operand, Slot, Terminator, Value};

use crate::edit::{for_each_definition_mut, for_each_use_mut};

/// Whether `function` means the same without a call of its own: it is not variadic, does not ask
/// about its frame, and has nothing to do with `setjmp`.
pub fn can_inline(function: &Function) -> bool {
    let needs_frame = |inst: &Inst| match &inst.kind {
        InstKind::ReturnAddress | InstKind::EntryStack => true,
        InstKind::Call(call) => call.returns_twice,
        _ => false,
    };
    !function.signature.variadic
        && !function.attributes.returns_twice
        && !function.insts().any(needs_frame)
}

/// Whether `inst` is a call in `caller` that agrees with the signature of `callee`.
pub(crate) fn call_matches(caller: &Function, inst: &Inst, callee: &Function) -> bool {
    let InstKind::Call(call) = &inst.kind else { return false };
    let widths = call.arguments.iter().map(|&argument| caller.width(argument));
    widths.eq(callee.signature.parameters.iter().copied())
        && inst.result.is_none_or(|result| Some(caller.values[result]) == callee.signature.result)
}

/// Inlines `callee` at the instruction at `position` in `block`, and gives the new block that holds
/// what followed it. Other instructions stay where they are, so inline a block's calls last first.
///
/// # Panics
/// If the instruction is not a call that agrees with the signature of `callee`.
pub fn inline_call(
    caller: &mut Function,
    block: Block,
    position: usize,
    callee: &Function,
) -> Block {
    assert!(call_matches(caller, &caller.blocks[block].insts[position], callee), "no such call");
    let rest = caller.blocks.next_key();
    let first_block = rest.index() + 1;
    let (first_value, first_slot) = (caller.values.len(), caller.slots.len());

    let data = &mut caller.blocks[block];
    let insts = data.insts.split_off(position + 1);
    let Some(Inst { result, kind: InstKind::Call(call), location }) = data.insts.pop() else {
        unreachable!("it is a call")
    };
    let enter = Terminator::Jump(Edge { to: Block::new(first_block), arguments: call.arguments });
    let terminator = std::mem::replace(&mut data.terminator, enter);
    let location = std::mem::replace(&mut data.location, location);
    caller.blocks.push(BlockData {
        parameters: Vec::from_iter(result),
        insts,
        terminator,
        location,
    });

    callee.values.values().for_each(|&width| _ = caller.values.push(width));
    callee.slots.values().for_each(|object| _ = caller.slots.push(object.clone()));
    let move_value = |value: &mut Value| *value = Value::new(first_value + value.index());
    for mut data in callee.blocks.values().cloned() {
        for_each_definition_mut(&mut data, move_value);
        for_each_use_mut(&mut data, |operand| match operand {
            Operand::Value(value) => move_value(value),
            Operand::Slot(slot, _) => *slot = Slot::new(first_slot + slot.index()),
            _ => {}
        });
        for edge in data.terminator.edges_mut() {
            edge.to = Block::new(first_block + edge.to.index());
        }
        if let Terminator::Return(value) = data.terminator {
            let arguments = Vec::from_iter(result.and(value));
            data.terminator = Terminator::Jump(Edge { to: rest, arguments });
        }
        caller.blocks.push(data);
    }
    rest
}
