//! The last passes, which shape a function for the back end.

use cranelift_entity::SecondaryMap;
use fxa_ir::{Block, Function, Inst, InstKind, Location, Operand, Operation, Value};

use crate::Structure;
use crate::edit::Emitter;

/// Makes each `Index` plain arithmetic, so that its parts can be shared and hoisted. Alias analysis
/// can no longer follow such an address to its object.
pub(crate) fn lower_indexing(function: &mut Function) -> bool {
    let mut changed = false;
    for block in function.blocks.keys() {
        let insts = std::mem::take(&mut function.blocks[block].insts);
        let mut out = Emitter::new(function, Location::NONE);
        for mut inst in insts {
            if let InstKind::Index { base, index, stride, .. } = inst.kind {
                out.location = inst.location;
                let distance = out.compute(Operation::Mul, &[index, Operand::Word(stride)]);
                inst.kind = InstKind::compute(Operation::Add, &[base, distance]);
                changed = true;
            }
            out.insts.push(inst);
        }
        out.append_to(block);
    }
    changed
}

/// Where a value is used.
#[derive(Clone, Copy, Default)]
enum Uses {
    #[default]
    Nowhere,
    /// In this block, and perhaps in some that it dominates.
    From(Block),
    Scattered,
}

/// Moves arithmetic into the one arm of a branch that needs it, but never into a loop. The blocks
/// must be in reverse postorder.
pub(crate) fn sink_arithmetic(function: &mut Function) -> bool {
    let Structure { cfg, dominators, loops } = Structure::new(function);
    let mut uses = SecondaryMap::<Value, Uses>::with_capacity(function.values.len());
    let note = |uses: &mut SecondaryMap<Value, Uses>, operand: &Operand, block| {
        let Some(value) = operand.value() else { return };
        uses[value] = match uses[value] {
            Uses::Nowhere => Uses::From(block),
            Uses::From(other) if dominators.dominates(block, other) => Uses::From(block),
            Uses::From(other) if dominators.dominates(other, block) => Uses::From(other),
            _ => Uses::Scattered,
        };
    };
    // What arrives in each block, last first.
    let mut arrivals = SecondaryMap::<Block, Vec<Inst>>::new();
    for (block, data) in function.blocks.iter_mut().rev() {
        data.terminator.for_each_operand(|operand| note(&mut uses, operand, block));
        let mut staying = Vec::with_capacity(data.insts.len());
        while let Some(inst) = data.insts.pop() {
            let home = match (&inst.kind, inst.result.map(|result| uses[result])) {
                (InstKind::Compute(..), Some(Uses::From(user)))
                    if cfg.predecessors(user).len() == 1
                        && loops.innermost(user) == loops.innermost(block) =>
                {
                    user
                }
                _ => block,
            };
            inst.kind.for_each_operand(|operand| note(&mut uses, operand, home));
            if home == block { &mut staying } else { &mut arrivals[home] }.push(inst);
        }
        data.insts.extend(staying.into_iter().rev());
    }
    let mut changed = false;
    for (block, arrived) in arrivals.iter_mut().filter(|(_, arrived)| !arrived.is_empty()) {
        function.blocks[block].insts.splice(0..0, arrived.drain(..).rev());
        changed = true;
    }
    changed
}
