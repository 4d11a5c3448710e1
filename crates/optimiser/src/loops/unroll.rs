//! Full unrolling of small loops that take a known, small number of turns.

use fxa_ir::{Block, Function, Module, Operand, Terminator, Value};
use rustc_hash::FxHashMap;

use super::{Body, Structure};
use crate::edit::{block_size, redirect};
use crate::{Duplicator, fold};

const MAX_TURNS: usize = 16;

/// The most instructions that one loop may become.
const MAX_UNROLLED_SIZE: usize = 200;

/// Says whether it unrolled any.
pub(crate) fn unroll_loops(function: &mut Function, module: &Module) -> bool {
    let structure = Structure::with_preheaders(function);
    let mut duplicator = Duplicator::default();
    for body in structure.bodies().filter(|body| structure.loops.is_innermost(body.id)) {
        let size: usize =
            body.blocks.iter().map(|&block| block_size(module, &function.blocks[block])).sum();
        if let [latch] = body.latches[..]
            && !structure.calls_every_turn(function, &body)
            && let Some(edges) =
                trace(function, &body, latch, MAX_TURNS.min(MAX_UNROLLED_SIZE / size))
        {
            let mut previous = body.preheader;
            for taken in edges {
                let copies = duplicator.copy_region(function, &body.blocks);
                let copy = |block| copies[body.blocks.partition_point(|&other| other < block)];
                redirect(function, previous, body.header, copy(body.header));
                previous = copy(latch);
                let terminator = &mut function.blocks[previous].terminator;
                *terminator = Terminator::Jump(terminator.edges()[taken].clone());
                redirect(function, previous, copy(body.header), body.header);
            }
        }
    }
    duplicator.finish(function)
}

/// The edge that `latch` takes in each turn, if constants decide it and it leaves within `limit`.
fn trace(function: &Function, body: &Body, latch: Block, limit: usize) -> Option<Vec<usize>> {
    let mut arguments = function.blocks[body.preheader].terminator.edges()[0].arguments.clone();
    let mut taken = Vec::new();
    while taken.len() < limit {
        let parameters = function.blocks[body.header].parameters.iter().copied();
        let mut known: FxHashMap<Value, Operand> = parameters.zip(arguments).collect();
        known.retain(|_, operand| operand.value().is_none());
        body.blocks.iter().for_each(|&block| fold::run(&function.blocks[block].insts, &mut known));
        let terminator = &function.blocks[latch].terminator;
        let position = fold::taken_edge(terminator, |operand| fold::look_up(&known, operand))?;
        taken.push(position);
        let edge = &terminator.edges()[position];
        if edge.to != body.header {
            return body.blocks.binary_search(&edge.to).is_err().then_some(taken);
        }
        arguments = edge.arguments.iter().map(|&operand| fold::look_up(&known, operand)).collect();
    }
    None
}
