//! Loop rotation: a test at the top of a loop becomes one before it and one at its bottom.
//!
//! That saves a jump in each turn, and makes the body certain to run, so loads can leave it.

use fxa_ir::{Function, Module, Terminator};

use super::Structure;
use crate::Duplicator;
use crate::edit::{block_size, redirect};

const MAX_HEADER_SIZE: usize = 16;

/// Says whether it rotated any.
pub(crate) fn rotate_loops(function: &mut Function, module: &Module) -> bool {
    let structure = Structure::with_preheaders(function);
    let is_top_tested = |body: &super::Body| {
        let header = &function.blocks[body.header];
        matches!(header.terminator, Terminator::Branch { .. })
            && block_size(module, header) <= MAX_HEADER_SIZE
            && structure.is_exiting(function, body.id, body.header)
            && !body.latches.iter().all(|&latch| structure.is_exiting(function, body.id, latch))
    };
    let chosen: Vec<_> = structure.bodies().filter(is_top_tested).collect();
    let mut duplicator = Duplicator::default();
    for body in &chosen {
        let guard = duplicator.copy(function, body.header);
        redirect(function, body.preheader, body.header, guard);
    }
    duplicator.finish(function)
}
