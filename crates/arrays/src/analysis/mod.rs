//! Points-to analysis: what each value may point to, in each context of its function.
//!
//! A *context* is a function with one choice of objects for its arguments, and becomes a copy of the
//! function. So `sum(a)` storms only `a`, and `strlen` can serve a protected array and the heap in
//! one program. A pointer that goes where the analysis cannot follow makes its objects *escape*.

mod calls;
mod memory;
mod transfer;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use fxa_ir::{Block, Module, Operand, Symbol, Value};
use rustc_hash::FxHashMap;

use crate::objects::{Home, ObjectId, Objects};
use crate::pointers::Pointer;
use crate::positions::Positions;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ContextId(u32);
entity_impl!(ContextId, "context");

/// An instruction, by its block and its index there.
pub type Site = (Block, usize);

pub struct Context {
    pub function: Symbol,
    /// Whether it is the function itself, as called with no followed object, and not a copy.
    pub is_original: bool,
    pub values: SecondaryMap<Value, Pointer>,
    pub result: Pointer,
    /// Where each call goes, if that is known.
    pub callees: FxHashMap<Site, ContextId>,
}

#[derive(Default)]
pub struct Analysis {
    pub contexts: PrimaryMap<ContextId, Context>,
    /// The contexts that no known call leads to: the entry, then functions whose address is taken.
    pub roots: Vec<ContextId>,
    /// The words that have been stored in each object, by where.
    pub contents: SecondaryMap<ObjectId, Vec<(Positions, Pointer)>>,
}

struct Solver<'a> {
    module: &'a Module,
    objects: &'a mut Objects,
    found: Analysis,
    by_arguments: FxHashMap<calls::Key, ContextId>,
    copies: FxHashMap<Symbol, usize>,
    orders: FxHashMap<Symbol, std::rc::Rc<[Block]>>,
    /// How many evaluations are under way, one within another.
    depth: usize,
    /// Whether values may still be incomplete, so that an escape would be a guess.
    settling: bool,
    changed: bool,
}

impl Analysis {
    /// Analyses the whole program, and refuses the objects that escape.
    pub fn run(module: &Module, objects: &mut Objects) -> Self {
        let (found, by_arguments, copies, orders) = Default::default();
        let mut solver = Solver {
            module,
            objects,
            found,
            by_arguments,
            copies,
            orders,
            depth: 0,
            settling: true,
            changed: false,
        };
        solver.note_static_pointers();
        solver.add_roots();
        for settling in [true, false] {
            (solver.settling, solver.changed) = (settling, true);
            while std::mem::take(&mut solver.changed) {
                solver.found.contexts.keys().for_each(|context| solver.evaluate(context));
                solver.spread_escapes();
            }
        }
        solver.found
    }

    /// The contexts that the program reaches. Others were keyed by arguments that later grew.
    pub fn reachable(&self) -> Vec<ContextId> {
        let mut seen = cranelift_entity::EntitySet::new();
        let mut pending = self.roots.clone();
        while let Some(context) = pending.pop() {
            if seen.insert(context) {
                pending.extend(self.contexts[context].callees.values());
            }
        }
        seen.iter().collect()
    }
}

impl Context {
    pub fn pointer(&self, module: &Module, objects: &Objects, operand: Operand) -> Pointer {
        match operand {
            Operand::Value(value) => self.values[value].clone(),
            Operand::Word(_) | Operand::Pair(_) => Pointer::default(),
            Operand::Symbol(symbol, position) => symbol_pointer(module, objects, symbol, position),
            Operand::Slot(slot, position) => {
                object_pointer(objects, Home::Frame(self.function, slot), position)
            }
        }
    }
}

fn object_pointer(objects: &Objects, home: Home, position: i32) -> Pointer {
    objects.followed(home).map_or(Pointer::FOREIGN, |object| Pointer::to(object, position))
}

fn symbol_pointer(module: &Module, objects: &Objects, symbol: Symbol, position: i32) -> Pointer {
    match module.function(symbol) {
        Some(_) if position == 0 => Pointer { function: Some(symbol), ..Pointer::default() },
        _ => object_pointer(objects, Home::Static(symbol), position),
    }
}
