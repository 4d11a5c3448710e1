//! Puts a function in the one form that the later stages handle, and answers questions about it.

mod endings;
mod instructions;
mod loops;

use std::rc::Rc;

use cranelift_entity::{EntityRef, SecondaryMap};
use fxa_ir::{
    Block, Definition, Function, InstKind, Linkage, Location, Module, Operand, Slot, Symbol,
    Terminator, Value,
};
use fxa_optimiser::{Loop, Structure, clean_cfg};
use rustc_hash::FxHashMap;

use self::instructions::Context;
use crate::library::{Primitive, STOP};

/// How many steps back to look when comparing two computations.
const COMPARED_DEPTH: u32 = 6;

#[derive(Clone, Copy, Default)]
pub enum Origin {
    #[default]
    Unused,
    Parameter(Block, usize),
    Inst(Block, usize),
}

/// A function in which:
///
/// - blocks are numbered in reverse postorder, and end in a jump, a branch, or the one return;
/// - every call is direct, with named arguments only, and there is no `Copy` or `Clear`;
/// - a loop has one way in, one latch, and one block that all its exits lead to;
/// - a value leaves a loop only as a parameter of that block.
pub struct Body {
    pub function: Function,
    pub structure: Structure,
    pub origins: SecondaryMap<Value, Origin>,
    /// The block that starts each turn of a loop under `#pragma fxa bound`, and that bound.
    pub bounds: FxHashMap<Loop, (Block, Operand, Location)>,
    pub is_reducible: bool,
    /// Whether the source goes back to a `setjmp` here.
    pub resumes: bool,
    exits: FxHashMap<Loop, Block>,
    /// How many slots the source has. The rest hold the unnamed arguments of calls.
    own_slots: usize,
}

pub type Bodies = FxHashMap<Symbol, Rc<Body>>;

/// Normalises every function that the entry reaches.
pub fn normalise(module: &mut Module) -> Bodies {
    let (stop, symbols) =
        (module.add(STOP, Linkage::Internal, Definition::Undefined), module.reachable());
    let is_function = |&symbol: &Symbol| module.function(symbol).is_some();
    let address_taken = module.addresses_taken(&symbols).iter().filter(is_function).collect();
    let context = Context { stop, address_taken };
    // A call is expanded by its callee's signature, so no function changes until all are done.
    let functions = symbols.iter().copied().filter(is_function);
    let bodies: Bodies =
        functions.map(|symbol| (symbol, Body::new(module, symbol, &context).into())).collect();
    for symbol in Vec::from_iter(module.functions().map(|(symbol, _)| symbol)) {
        let function = bodies.get(&symbol).map(|body| body.function.clone().into());
        module.symbols[symbol].definition =
            function.map_or(Definition::Undefined, Definition::Function);
    }
    bodies
}

impl Body {
    fn new(module: &Module, symbol: Symbol, context: &Context) -> Self {
        let original = module.function(symbol).expect("a function");
        let mut function = instructions::expand(module, original.clone(), context);
        clean_cfg(&mut function);
        endings::unify(&mut function);
        clean_cfg(&mut function);
        let structure = loops::normalise(&mut function);

        let (mut origins, mut exits) = (SecondaryMap::new(), FxHashMap::default());
        let (mut bounds, mut is_reducible) = (FxHashMap::default(), true);
        for (block, data) in &function.blocks {
            let inside = structure.loops.innermost(block);
            for (position, &parameter) in data.parameters.iter().enumerate() {
                origins[parameter] = Origin::Parameter(block, position);
            }
            for (index, inst) in data.insts.iter().enumerate() {
                inst.result
                    .into_iter()
                    .for_each(|value| origins[value] = Origin::Inst(block, index));
                if let (InstKind::Call(call), Some(inside)) = (&inst.kind, inside)
                    && Primitive::called_by(module, call) == Some(Primitive::Bound)
                    && let [turns] = call.arguments[..]
                {
                    bounds.entry(inside).or_insert((block, turns, inst.location));
                }
            }
            for edge in data.terminator.edges() {
                let left = inside.filter(|&inside| !structure.loops.contains(inside, edge.to));
                exits.extend(left.map(|left| (left, edge.to)));
                is_reducible &= edge.to > block || structure.dominators.dominates(edge.to, block);
            }
        }
        Self {
            function,
            structure,
            origins,
            bounds,
            is_reducible,
            resumes: original
                .blocks
                .values()
                .any(|data| matches!(data.terminator, Terminator::Resume { .. })),
            exits,
            own_slots: original.slots.len(),
        }
    }

    pub fn holds_arguments(&self, slot: Slot) -> bool {
        slot.index() >= self.own_slots
    }

    /// The block that every exit of the loop leads to, if it has one.
    pub fn exit(&self, id: Loop) -> Option<Block> {
        self.exits.get(&id).copied()
    }

    /// The block that enters the loop, and the one that goes round it again.
    pub fn entry_and_latch(&self, id: Loop) -> [Block; 2] {
        let predecessors = self.structure.cfg.predecessors(self.structure.loops.header(id));
        [predecessors[0], predecessors[1]]
    }

    /// The loop that `block` is the way into.
    pub fn entered_from(&self, block: Block) -> Option<Loop> {
        let (loops, edge) =
            (&self.structure.loops, self.function.blocks[block].terminator.edges().first()?);
        loops.innermost(edge.to).filter(|&id| !loops.contains(id, block))
    }

    /// The loop that an edge from `from` to `to` leaves.
    pub fn left_by(&self, from: Block, to: Block) -> Option<Loop> {
        let loops = &self.structure.loops;
        loops.innermost(from).filter(|&id| !loops.contains(id, to))
    }

    /// What each edge into `block` gives its parameter at `position`.
    pub fn incoming(&self, block: Block, position: usize) -> impl Iterator<Item = Operand> {
        let predecessors = self.structure.cfg.predecessors(block).iter();
        let edges = predecessors.flat_map(|&from| self.function.blocks[from].terminator.edges());
        edges.filter(move |edge| edge.to == block).map(move |edge| edge.arguments[position])
    }

    /// The block that defines `operand`, if it is a value.
    pub fn block_of(&self, operand: Operand) -> Option<Block> {
        match self.origins[operand.value()?] {
            Origin::Parameter(block, _) | Origin::Inst(block, _) => Some(block),
            Origin::Unused => None,
        }
    }

    /// Where a loop is in the source: at its first exit.
    pub fn location(&self, id: Loop) -> Location {
        let exits = self.exit(id).map_or(&[][..], |exit| self.structure.cfg.predecessors(exit));
        let places = exits.iter().map(|&block| self.function.blocks[block].location);
        places.min_by_key(|at| (at.line, at.column)).unwrap_or(self.function.location)
    }

    /// The instruction that gives `operand`, if one does.
    pub fn definition(&self, operand: Operand) -> Option<&InstKind> {
        let Origin::Inst(block, index) = self.origins[operand.value()?] else { return None };
        Some(&self.function.blocks[block].insts[index].kind)
    }

    /// Whether the edges into `block` from those that `counts` give this parameter the same value,
    /// as when both arms of an `if` step a counter.
    pub fn is_unanimous(
        &self,
        block: Block,
        position: usize,
        counts: impl Fn(Block) -> bool,
    ) -> bool {
        let sources = self.structure.cfg.predecessors(block).iter().filter(|&&from| counts(from));
        let edges = sources.flat_map(|&from| self.function.blocks[from].terminator.edges());
        let mut arguments =
            edges.filter(|edge| edge.to == block).map(|edge| edge.arguments[position]);
        arguments
            .next()
            .is_some_and(|first| arguments.all(|other| self.same(first, other, COMPARED_DEPTH)))
    }

    fn same(&self, a: Operand, b: Operand, depth: u32) -> bool {
        if a == b || depth == 0 {
            return a == b;
        }
        let same = |a, b| self.same(a, b, depth - 1);
        match (self.definition(a), self.definition(b)) {
            (Some(InstKind::Compute(one, a)), Some(InstKind::Compute(other, b))) => {
                one == other && a.iter().zip(b).all(|(&a, &b)| same(a, b))
            }
            (
                Some(&InstKind::Index { base, index, stride, .. }),
                Some(&InstKind::Index { base: other, index: by, stride: each, .. }),
            ) => stride == each && same(base, other) && same(index, by),
            _ => [(a, b), (b, a)].into_iter().any(|(joined, other)| {
                let Some(Origin::Parameter(block, position)) =
                    joined.value().map(|v| self.origins[v])
                else {
                    return false;
                };
                self.is_plain_join(block)
                    && self.incoming(block, position).all(|each| same(each, other))
            }),
        }
    }

    /// Whether the parameters of `block` come from the same turn of the same loop.
    pub fn is_plain_join(&self, block: Block) -> bool {
        let (loops, predecessors) = (&self.structure.loops, self.structure.cfg.predecessors(block));
        let is_level =
            |&from: &Block| from < block && loops.innermost(from) == loops.innermost(block);
        block != Block::ENTRY && predecessors.iter().all(is_level)
    }
}
