//! Replaces branches by arithmetic: a short `if` by selects, and two tests of a range by one.

use cranelift_entity::SecondaryMap;
use fxa_ir::{
    Block, Comparison, Edge, Function, InstKind, Operand, Operation, Relation, Scalar, Terminator,
    Width,
};

use crate::algebra::{Test, in_width};
use crate::clean::count_incoming;
use crate::edit::Emitter;

/// The most instructions, selects included, that may stand for a branch and one of its arms.
const MAX_CONVERTED: usize = 6;

type Incoming = SecondaryMap<Block, u32>;

/// The block that `edge` alone leads to, if it has no parameters.
fn private_target(incoming: &Incoming, edge: &Edge) -> Option<Block> {
    (incoming[edge.to] == 1 && edge.arguments.is_empty()).then_some(edge.to)
}

fn is_cheap(kind: &InstKind) -> bool {
    use Operation::*;
    match kind {
        InstKind::Compute(Div | DivU | Rem | RemU | DivL | DivUL | RemL | RemUL, _) => false,
        InstKind::Compute(NegF | NegD | AbsF | AbsD, _) | InstKind::Index { .. } => true,
        InstKind::Compute(operation, _) => !operation.result().is_float(),
        _ => false,
    }
}

/// If-conversion. Says whether it removed a branch. It leaves unreachable blocks.
pub(crate) fn convert_to_selects(function: &mut Function) -> bool {
    let incoming = count_incoming(function);
    let blocks = function.blocks.keys().rev();
    blocks.filter_map(|block| convert(function, &incoming, block)).count() > 0
}

fn convert(function: &mut Function, incoming: &Incoming, block: Block) -> Option<()> {
    let Terminator::Branch { comparison, operands, ref edges } = function.blocks[block].terminator
    else {
        return None;
    };
    // Each way's own block, if it has one, and the edge by which it goes on.
    let [(first_arm, first), (second_arm, second)] = edges.each_ref().map(|edge| {
        match private_target(incoming, edge).map(|arm| (arm, &function.blocks[arm].terminator)) {
            Some((arm, Terminator::Jump(onward))) => (Some(arm), onward),
            _ => (None, edge),
        }
    });
    let arms = [first_arm, second_arm].into_iter().flatten();
    let work = || arms.clone().flat_map(|arm| &function.blocks[arm].insts);
    let selects = first.arguments.iter().zip(&second.arguments).filter(|(a, b)| a != b).count();
    if first.to != second.to
        || work().take(MAX_CONVERTED + 1).count() + selects > MAX_CONVERTED
        || !work().all(|inst| is_cheap(&inst.kind))
    {
        return None;
    }
    let (mut joined, others, work) =
        (first.clone(), second.arguments.clone(), work().cloned().collect());
    let mut out = Emitter::at_end(function, block);
    out.insts = work;
    let test = out.compute(Operation::Set(comparison), &operands);
    for (argument, other) in joined.arguments.iter_mut().zip(others).filter(|(a, b)| **a != *b) {
        let select = in_width(Operation::Select, out.function.width(other));
        *argument = out.compute(select, &[test, *argument, other]);
    }
    out.append_to(block);
    function.blocks[block].terminator = Terminator::Jump(joined);
    Some(())
}

/// Makes `a <= x && x <= b` one unsigned test. Says whether it did. It leaves unreachable blocks.
pub(crate) fn merge_range_tests(function: &mut Function) -> bool {
    let incoming = count_incoming(function);
    let ways = function.blocks.keys().rev().flat_map(|block| [(block, 0), (block, 1)]);
    ways.filter_map(|(block, way)| merge(function, &incoming, block, way)).count() > 0
}

fn branch(terminator: &Terminator) -> Option<(Test, &[Edge; 2])> {
    let Terminator::Branch { comparison, operands, ref edges } = *terminator else { return None };
    Some((Test { comparison, operands }, edges))
}

fn merge(function: &mut Function, incoming: &Incoming, block: Block, way: usize) -> Option<()> {
    let (outer, outer_edges) = branch(&function.blocks[block].terminator)?;
    let next = &function.blocks[private_target(incoming, &outer_edges[way])?];
    let (inner, inner_edges) = branch(&next.terminator)?;
    let (tested, width) = (outer.operands[0], function.width(outer.operands[0]));
    let outside = inner_edges.iter().position(|edge| *edge == outer_edges[1 - way])?;
    if !next.insts.is_empty() || inner.operands[0] != tested {
        return None;
    }
    let range = outer.interval(way == 0)?.intersection(inner.interval(outside == 1)?, width)?;
    let edges = [inner_edges[1 - outside].clone(), inner_edges[outside].clone()];
    let mut out = Emitter::at_end(function, block);
    let first = Operand::constant(width, range.first);
    let distance = out.compute(in_width(Operation::Sub, width), &[tested, first]);
    out.append_to(block);
    let scalar = if width == Width::Word { Scalar::U32 } else { Scalar::U64 };
    function.blocks[block].terminator = Terminator::Branch {
        comparison: Comparison::new(Relation::Le, scalar),
        operands: [distance, Operand::constant(width, range.span)],
        edges,
    };
    Some(())
}
