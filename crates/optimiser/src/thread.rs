//! Jump threading: an edge that settles the branch of the block it enters gets a copy of that block
//! without the branch.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{Block, BlockData, Edge, Function, InstKind, Module, Operation, Terminator};
use rustc_hash::FxHashMap;

use crate::algebra::Test;
use crate::clean::{across, count_incoming};
use crate::edit::block_size;
use crate::{Duplicator, fold};

/// The most instructions, and the most parameters, of a block that is copied.
const MAX_COPIED: usize = 8;

/// How an edge is better served by a copy of its block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shortcut {
    /// The block then leaves by this edge.
    Takes(usize),
    /// The block tests a truth value that this predecessor computes, and the two tests can be one.
    Fuses(Block),
}

/// Says whether it moved any edge. The blocks must be in reverse postorder.
pub(crate) fn thread_jumps(function: &mut Function, module: &Module) -> bool {
    let incoming = count_incoming(function);
    // A second way into a loop would stop it from being one.
    let mut headers = EntitySet::new();
    let mut sole_entries = SecondaryMap::<Block, Option<(Block, usize)>>::new();
    for (block, data) in &function.blocks {
        for (position, edge) in data.terminator.edges().iter().enumerate() {
            headers.extend((edge.to <= block).then_some(edge.to));
            sole_entries[edge.to] = (incoming[edge.to] == 1).then_some((block, position));
        }
    }
    let mut moves = Vec::new();
    for (from, data) in &function.blocks {
        for (position, edge) in data.terminator.edges().iter().enumerate() {
            let target = &function.blocks[edge.to];
            if incoming[edge.to] > 1
                && target.terminator.edges().len() > 1
                && target.insts.len().max(target.parameters.len()) <= MAX_COPIED
                && block_size(module, target) <= 2 * MAX_COPIED + target.terminator.edges().len()
                && !headers.contains(edge.to)
            {
                let decisions = [Some((from, position)), sole_entries[from]];
                let taken = by_constants(edge, target).or_else(|| {
                    (decisions.into_iter().flatten())
                        .find_map(|(block, at)| by_test(&function.blocks[block], at, edge, target))
                });
                let fuses = || fuses(data, edge, target).then_some(Shortcut::Fuses(from));
                let shortcut = taken.map(Shortcut::Takes).or_else(fuses);
                moves.extend(shortcut.map(|shortcut| (from, position, edge.to, shortcut)));
            }
        }
    }

    // Later blocks first, so that a copy inherits the moves of its original's edges.
    let mut duplicator = Duplicator::default();
    let mut copies = FxHashMap::default();
    for (from, position, to, shortcut) in moves.into_iter().rev() {
        let copy = *copies.entry((to, shortcut)).or_insert_with(|| {
            let Shortcut::Takes(taken) = shortcut else { return duplicator.copy(function, to) };
            let jump = Terminator::Jump(function.blocks[to].terminator.edges()[taken].clone());
            let whole = std::mem::replace(&mut function.blocks[to].terminator, jump);
            let copy = duplicator.copy(function, to);
            function.blocks[to].terminator = whole;
            copy
        });
        function.blocks[from].terminator.edges_mut()[position].to = copy;
    }
    duplicator.finish(function)
}

fn by_constants(edge: &Edge, target: &BlockData) -> Option<usize> {
    let given = target.parameters.iter().copied().zip(edge.arguments.iter().copied());
    let mut known: FxHashMap<_, _> = given.filter(|(_, given)| given.value().is_none()).collect();
    if known.is_empty() {
        return None;
    }
    fold::run(&target.insts, &mut known);
    fold::taken_edge(&target.terminator, |operand| fold::look_up(&known, operand))
}

/// The test that ends `target`, in terms of what `edge` gives it.
fn test_across(edge: &Edge, target: &BlockData) -> Option<Test> {
    let Terminator::Branch { comparison, operands, .. } = target.terminator else { return None };
    let operands = operands.map(|operand| across(edge, &target.parameters, operand));
    Some(Test { comparison, operands }.ordered())
}

/// The way that `target` goes, given that `earlier` left by its edge at `position`.
fn by_test(earlier: &BlockData, position: usize, edge: &Edge, target: &BlockData) -> Option<usize> {
    let Terminator::Branch { comparison, operands, .. } = earlier.terminator else { return None };
    let earlier = Test { comparison, operands }.ordered();
    let holds = test_across(edge, target)?.answer_after(earlier, position == 0)?;
    Some(usize::from(!holds))
}

fn fuses(from: &BlockData, edge: &Edge, target: &BlockData) -> bool {
    let (Some(last), Some(Test { operands: [tested, other], .. })) =
        (from.insts.last(), test_across(edge, target))
    else {
        return false;
    };
    matches!(last.kind, InstKind::Compute(Operation::Set(_), _))
        && last.result == tested.value()
        && other.bits().is_some()
        && target.insts.is_empty()
}
