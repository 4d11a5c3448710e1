//! Leaves a function one way out.
//!
//! Nothing matters once the run has stopped. So the path that stops goes on as if the branch that
//! led to it had gone the other way, and `assert(secret)` guards nothing that follows it.

use cranelift_entity::EntitySet;
use fxa_ir::{Block, Cfg, Edge, Function, Operand, Terminator};
use fxa_optimiser::Duplicator;

/// Every block must be reachable.
pub fn unify(function: &mut Function) {
    let Some(exit) = merge_returns(function) else { return };
    let cfg = Cfg::new(function);
    let returning = closure(exit, |block| cfg.predecessors(block).to_vec());
    let mut duplicator = Duplicator::default();
    for block in returning.iter() {
        let Terminator::Branch { edges, .. } = function.blocks[block].terminator.clone() else {
            continue;
        };
        let Some(way) = edges.iter().position(|edge| !returning.contains(edge.to)) else {
            continue;
        };
        let successors =
            |from: Block| function.blocks[from].terminator.edges().iter().map(|e| e.to).collect();
        let dead_end: Vec<Block> = closure(edges[way].to, successors).iter().collect();
        let copies = duplicator.copy_region(function, &dead_end);
        for &copy in &copies {
            if function.blocks[copy].terminator == Terminator::Unreachable {
                function.blocks[copy].terminator = Terminator::Jump(edges[1 - way].clone());
            }
        }
        let first = copies[dead_end.partition_point(|&other| other < edges[way].to)];
        function.blocks[block].terminator.edges_mut()[way].to = first;
    }
    duplicator.finish(function);
}

fn closure(start: Block, neighbours: impl Fn(Block) -> Vec<Block>) -> EntitySet<Block> {
    let (mut found, mut pending) = (EntitySet::new(), vec![start]);
    while let Some(block) = pending.pop() {
        if found.insert(block) {
            pending.extend(neighbours(block));
        }
    }
    found
}

/// Gives the one block that returns. In a function that never does, the last stop in the source
/// leads there.
fn merge_returns(function: &mut Function) -> Option<Block> {
    let ending = |wanted: fn(&Terminator) -> bool| {
        function.blocks.iter().filter(move |(_, data)| wanted(&data.terminator))
    };
    let mut returns: Vec<Block> =
        ending(|end| matches!(end, Terminator::Return(_))).map(|(block, _)| block).collect();
    if returns.is_empty() {
        let stops = ending(|end| *end == Terminator::Unreachable);
        returns.push(stops.max_by_key(|(_, data)| (data.location.line, data.location.column))?.0);
    }
    let (exit, width) = (function.add_block(), function.signature.result);
    let result = width.map(|width| function.add_parameter(exit, width).into());
    for block in returns {
        let data = &mut function.blocks[block];
        let value = match data.terminator {
            Terminator::Return(value) => value,
            _ => width.map(|width| Operand::constant(width, 0)),
        };
        data.terminator = Terminator::Jump(Edge { to: exit, arguments: Vec::from_iter(value) });
        function.blocks[exit].location = data.location;
    }
    function.blocks[exit].terminator = Terminator::Return(result);
    Some(exit)
}
