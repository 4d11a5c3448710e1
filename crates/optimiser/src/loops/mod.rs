//! Loops: finding them, reshaping them, and moving work out of them.

mod hoist;
mod idle;
mod induction;
mod registers;
mod rotate;
mod speculate;
mod unroll;

use fxa_ir::{Block, Cfg, Dominators, Edge, Function, InstKind, Terminator};

use crate::clean::sort_blocks;
pub use fxa_ir::{Loop, Loops};
pub(crate) use hoist::hoist_invariants;
pub(crate) use idle::remove_idle_loops;
pub(crate) use induction::reduce_strength;
pub(crate) use registers::promote_in_loops;
pub(crate) use rotate::rotate_loops;
pub(crate) use unroll::unroll_loops;

/// A function's graph, dominators and loops.
#[derive(Debug)]
pub struct Structure {
    /// The control-flow graph.
    pub cfg: Cfg,
    /// The dominator tree.
    pub dominators: Dominators,
    /// The loop forest.
    pub loops: Loops,
}

/// One loop of a function that has preheaders.
pub(crate) struct Body {
    pub id: Loop,
    pub header: Block,
    pub preheader: Block,
    /// In reverse postorder.
    pub blocks: Vec<Block>,
    /// The blocks that lead back to the header, once for each edge.
    pub latches: Vec<Block>,
}

impl Structure {
    /// Finds them as `function` now stands.
    pub fn new(function: &Function) -> Self {
        let cfg = Cfg::new(function);
        let dominators = Dominators::new(&cfg);
        Self { loops: Loops::new(&cfg, &dominators), cfg, dominators }
    }

    /// Gives each loop a preheader, a block that jumps to its header and is the only way in, and
    /// numbers the blocks in reverse postorder.
    pub fn with_preheaders(function: &mut Function) -> Self {
        sort_blocks(function);
        let structure = Self::new(function);
        let count = function.blocks.len();
        for id in structure.loops.inner_first() {
            let header = structure.loops.header(id);
            let mut entries = structure.cfg.predecessors(header).to_vec();
            entries.retain(|&from| !structure.loops.contains(id, from));
            if !matches!(entries[..], [only] if function.blocks[only].terminator.edges().len() == 1)
            {
                entries.dedup();
                add_preheader(function, header, &entries);
            }
        }
        if function.blocks.len() == count {
            return structure;
        }
        sort_blocks(function);
        Self::new(function)
    }

    /// The loops that are not too deep to walk, inner ones first. They must have preheaders.
    pub(crate) fn bodies(&self) -> impl DoubleEndedIterator<Item = Body> {
        self.loops.inner_first().filter(|&id| self.loops.is_shallow(id)).map(|id| {
            let header = self.loops.header(id);
            let (&preheader, latches) =
                self.cfg.predecessors(header).split_first().expect("a loop has a way in");
            let mut blocks = self.loops.blocks(id).to_vec();
            blocks.sort_unstable();
            Body { id, header, preheader, blocks, latches: latches.to_vec() }
        })
    }

    /// Whether `block` can leave the loop.
    pub(crate) fn is_exiting(&self, function: &Function, id: Loop, block: Block) -> bool {
        function.blocks[block].terminator.edges().iter().any(|e| !self.loops.contains(id, e.to))
    }

    /// Whether `block` runs in every turn of the loop that goes on to another.
    pub(crate) fn runs_every_turn(&self, body: &Body, block: Block) -> bool {
        // Latches are in order, so the last is the likeliest to be missed.
        body.latches.iter().rev().all(|&latch| self.dominators.dominates(block, latch))
    }

    /// Whether each turn makes a call, so that no value stays in a register from one to the next.
    pub(crate) fn calls_every_turn(&self, function: &Function, body: &Body) -> bool {
        body.blocks.iter().any(|&block| {
            function.blocks[block].insts.iter().any(|inst| matches!(inst.kind, InstKind::Call(_)))
                && self.runs_every_turn(body, block)
        })
    }
}

/// Whether any edge goes backward. The blocks must be in reverse postorder.
pub(crate) fn has_cycles(function: &Function) -> bool {
    (function.blocks.iter())
        .any(|(block, data)| data.terminator.edges().iter().any(|e| e.to <= block))
}

fn add_preheader(function: &mut Function, header: Block, entries: &[Block]) {
    let preheader = function.add_block();
    let widths: Vec<_> =
        function.blocks[header].parameters.iter().map(|&value| function.values[value]).collect();
    let arguments = widths.into_iter().map(|width| function.add_parameter(preheader, width).into());
    let edge = Edge { to: header, arguments: arguments.collect() };
    function.blocks[preheader].terminator = Terminator::Jump(edge);
    function.blocks[preheader].location = function.blocks[header].location;
    entries.iter().for_each(|&from| crate::edit::redirect(function, from, header, preheader));
}
