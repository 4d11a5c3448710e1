//! Rewrites a function so that each instruction and terminator has a direct translation.

mod aggregates;
mod returns_twice;
mod switch;

pub use returns_twice::is_returns_twice_call;

use fxa_ir::{
    Block, BlockData, Builder, Cfg, Edge, Function, Inst, InstKind, Operand, Operation, Terminator,
};

/// Afterwards there is no `Index`, `Copy` or `Clear`, every switch is a dense table on a word, no
/// value lives across a call that returns twice, and every edge has a place for its trailers.
pub fn legalise(function: &mut Function) {
    let placeholder = Function::new(Default::default(), function.location);
    let mut builder = Builder::new(std::mem::replace(function, placeholder));
    for &block in Cfg::new(&builder.function).order() {
        expand_block(&mut builder, block);
    }
    *function = builder.function;
    returns_twice::demote_values(function);
    split_edges(function);
}

fn expand_block(builder: &mut Builder, block: Block) {
    let data = &mut builder.function.blocks[block];
    let insts = std::mem::take(&mut data.insts);
    let terminator = std::mem::replace(&mut data.terminator, Terminator::Unreachable);
    let location = data.location;
    builder.block = block;
    for inst in insts {
        builder.location = inst.location;
        let kind = match inst.kind {
            InstKind::Index { base, index, stride, .. } => {
                InstKind::compute(Operation::Add, &[base, scale(builder, index, stride)])
            }
            InstKind::Copy { to, from, bytes } => {
                aggregates::fill(builder, to, Some(from), bytes);
                continue;
            }
            InstKind::Clear { to, bytes } => {
                aggregates::fill(builder, to, None, bytes);
                continue;
            }
            kind => kind,
        };
        builder.function.blocks[builder.block].insts.push(Inst { kind, ..inst });
    }
    builder.location = location;
    match terminator {
        Terminator::Switch { value, cases, edges } => switch::expand(builder, value, &cases, edges),
        terminator => builder.terminate(terminator),
    }
}

fn scale(builder: &mut Builder, index: Operand, stride: u32) -> Operand {
    match stride {
        1 => index,
        _ if stride.is_power_of_two() => {
            builder.compute(Operation::Sll, &[index, Operand::Word(stride.trailing_zeros())])
        }
        _ => builder.compute(Operation::Mul, &[index, Operand::Word(stride)]),
    }
}

/// A new block that only takes `edge`.
fn forwarder(function: &mut Function, edge: Edge, location: fxa_ir::Location) -> Block {
    let terminator = Terminator::Jump(edge);
    function.blocks.push(BlockData { terminator, location, ..BlockData::default() })
}

fn split_edges(function: &mut Function) {
    let cfg = Cfg::new(function);
    for &block in cfg.order() {
        let (terminator, location) =
            (&function.blocks[block].terminator, function.blocks[block].location);
        if matches!(terminator, Terminator::Jump(_)) {
            continue;
        }
        for index in 0..terminator.edges().len() {
            let edge = &function.blocks[block].terminator.edges()[index];
            if !edge.arguments.is_empty() || cfg.predecessors(edge.to).len() > 1 {
                let between = forwarder(function, edge.clone(), location);
                function.blocks[block].terminator.edges_mut()[index] = between.into();
            }
        }
    }
}
