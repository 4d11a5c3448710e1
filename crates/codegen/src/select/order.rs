//! The order in which a function's blocks are laid out.

use cranelift_entity::SecondaryMap;
use fxa_ir::{Block, Cfg, Dominators, Function, Loop, Loops};

/// Reverse postorder with each loop in one piece, so that only a way round a cycle jumps backward.
pub fn lay_out(function: &Function) -> Vec<Block> {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let headed_by = |block| loops.innermost(block).filter(|&id| loops.header(id) == block);

    // What each loop holds directly, last first. An inner loop stands there as its header.
    let (mut pending, mut held) = (Vec::new(), SecondaryMap::<Loop, Vec<Block>>::new());
    for &block in cfg.order().iter().rev() {
        let holder = headed_by(block).map_or(loops.innermost(block), |id| loops.parent(id));
        holder.map_or(&mut pending, |id| &mut held[id]).push(block);
    }
    let mut order = Vec::with_capacity(cfg.order().len());
    while let Some(block) = pending.pop() {
        order.push(block);
        if let Some(id) = headed_by(block) {
            pending.append(&mut held[id]);
        }
    }
    order
}
