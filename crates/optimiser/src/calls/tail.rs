//! Turns a function's last call of itself into a jump to its start. A call whose result is only
//! added to or multiplied by something on the way out counts too: the loop keeps the running total.

use fxa_ir::{Block, BlockData, Edge, Function, InstKind, Operand, Operation, Symbol, Terminator};

use super::can_inline;
use super::inline::call_matches;
use crate::clean::across;
use crate::edit::Emitter;
use crate::memory::{Pointers, Root};

struct TailCall {
    block: Block,
    position: usize,
    /// What the result is combined with, and how.
    pending: Option<(Operation, Operand)>,
}

/// What `data` returns, at once or through an empty block, if it does.
fn returned(function: &Function, data: &BlockData) -> Option<Option<Operand>> {
    match &data.terminator {
        Terminator::Return(value) => Some(*value),
        Terminator::Jump(edge) => match &function.blocks[edge.to] {
            BlockData { parameters, insts, terminator: Terminator::Return(value), .. }
                if insts.is_empty() =>
            {
                Some(value.map(|value| across(edge, parameters, value)))
            }
            _ => None,
        },
        _ => None,
    }
}

fn tail_call(function: &Function, symbol: Symbol, block: Block) -> Option<TailCall> {
    use Operation::{Add, AddL, Mul, MulL};
    let data = &function.blocks[block];
    let value = returned(function, data)?;
    let position =
        data.insts.iter().rposition(|inst| !matches!(inst.kind, InstKind::Compute(..)))?;
    let (inst, after) = data.insts[position..].split_first()?;
    if !matches!(&inst.kind, InstKind::Call(call) if call.direct() == Some(symbol))
        || !call_matches(function, inst, function)
    {
        return None;
    }
    let result = inst.result.map(Operand::Value);
    let Some((last, between)) = after.split_last() else {
        return (value == result).then_some(TailCall { block, position, pending: None });
    };
    let mut is_independent = true;
    for inst in between {
        inst.kind.for_each_operand(|&operand| is_independent &= Some(operand) != result);
    }
    let InstKind::Compute(operation @ (Add | AddL | Mul | MulL), operands) = &last.kind else {
        return None;
    };
    let other = operands[1 - operands.iter().position(|&operand| Some(operand) == result)?];
    (is_independent && Some(other) != result && value == last.result.map(Operand::Value))
        .then_some(TailCall { block, position, pending: Some((*operation, other)) })
}

/// Says whether it found any such call. The blocks must be in reverse postorder, and may not be after.
pub(crate) fn loop_tail_calls(function: &mut Function, symbol: Symbol) -> bool {
    let mut calls: Vec<_> =
        function.blocks.keys().filter_map(|b| tail_call(function, symbol, b)).collect();
    let combiner = calls.iter().find_map(|call| call.pending).map(|(operation, _)| operation);
    calls.retain(|call| call.pending.is_none_or(|(operation, _)| Some(operation) == combiner));
    let lends_frame =
        || Pointers::new(function).escaped().iter().any(|r| matches!(r, Root::Slot(_)));
    // With no other way out, the recursion should still overflow the stack rather than hang.
    let ways_out = || function.blocks.values().filter(|data| returned(function, data).is_some());
    if calls.is_empty()
        || !can_inline(function)
        || lends_frame()
        || ways_out().count() == calls.len()
    {
        return false;
    }

    let start = std::mem::take(&mut function.blocks[Block::ENTRY]);
    let start = function.blocks.push(start);
    let widths = function.signature.parameters.clone();
    let mut arguments: Vec<Operand> = widths
        .into_iter()
        .map(|width| function.add_parameter(Block::ENTRY, width).into())
        .collect();
    let total = combiner.map(|operation| {
        let width = operation.result().width();
        let identity = matches!(operation, Operation::Mul | Operation::MulL);
        arguments.push(Operand::constant(width, identity.into()));
        (operation, Operand::Value(function.add_parameter(start, width)))
    });
    function.blocks[Block::ENTRY].terminator = Terminator::Jump(Edge { to: start, arguments });

    let accumulate = |function: &mut Function, block, term: Option<Operand>| {
        let (operation, total) = total?;
        let mut out = Emitter::at_end(function, block);
        let total = term.map_or(total, |term| out.compute(operation, &[total, term]));
        out.append_to(block);
        Some(total)
    };
    for TailCall { block, position, pending } in calls {
        let block = if block == Block::ENTRY { start } else { block };
        let insts = &mut function.blocks[block].insts;
        insts.truncate(insts.len() - usize::from(pending.is_some()));
        let InstKind::Call(call) = insts.remove(position).kind else {
            unreachable!("it is a call")
        };
        let mut arguments = call.arguments;
        arguments.extend(accumulate(function, block, pending.map(|(_, term)| term)));
        function.blocks[block].terminator = Terminator::Jump(Edge { to: start, arguments });
    }
    for block in function.blocks.keys() {
        if let Terminator::Return(value @ Some(_)) = function.blocks[block].terminator
            && let Some(total) = accumulate(function, block, value)
        {
            function.blocks[block].terminator = Terminator::Return(Some(total));
        }
    }
    true
}
