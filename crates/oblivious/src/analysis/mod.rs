//! Which values are secret, which branches can be taken, and where each pointer may point.
//!
//! Each path of calls has its own *instance* of a function, so `max` can serve public counters in
//! one place and secret data in another. A recursive call goes back to the instance on its path.
//! Everything starts public and unreached, and grows until nothing changes.

mod calls;
mod causes;
mod fact;
mod memory;
mod span;
mod transfer;

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use fxa_ir::{Block, Definition, Linkage, Location, Module, Operand, Slot, Symbol, Value};
use rustc_hash::FxHashMap;

pub use self::causes::Cause;
use self::causes::Causes;
pub use self::fact::{Fact, Number, Secrecy, tests_for_end};
pub use self::memory::{Kind, ObjectId};
use self::memory::{Objects, Tracked};
pub use self::span::{Span, gcd};
use crate::library::{Allocator, STOP};
use crate::normalise::{Body, Context};
use crate::plan::{Plan, Ways};
use crate::{Options, Problem, Refusal};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct InstanceId(u32);
entity_impl!(InstanceId);

/// An instruction, by its block and its index there.
pub type Site = (Block, usize);

/// Why an instance may be called when the source would not call it.
#[derive(Clone, Copy)]
pub struct Guard {
    /// The depth of the deepest instance on its path whose call has a guard of its own.
    pub depth: u32,
    pub cause: Cause,
}

pub struct Instance {
    pub symbol: Symbol,
    pub body: Rc<Body>,
    pub caller: Option<InstanceId>,
    /// How many instances its path has.
    pub depth: u32,
    pub is_library: bool,
    /// For the library's code, the user's call that led to it, and the function called there.
    pub entered: Option<(Location, Symbol)>,
    /// Whether it may be running more than once at a time.
    pub is_recursive: bool,
    pub allocator: Option<Allocator>,
    /// The object that stands for all that it allocates.
    pub allocates: Option<ObjectId>,
    pub guard: Option<Guard>,
    pub ways: SecondaryMap<Block, Ways>,
    pub plan: Rc<Plan>,
    pub callees: FxHashMap<Site, InstanceId>,
    pub locals: PrimaryMap<Slot, ObjectId>,
    facts: SecondaryMap<Value, Fact>,
    result: Fact,
}

#[derive(Default)]
pub struct Analysis {
    /// The entry is the first. Each comes after its caller.
    pub instances: PrimaryMap<InstanceId, Instance>,
    pub objects: Objects,
    statics: FxHashMap<Symbol, ObjectId>,
    causes: Causes,
}

struct Solver<'a> {
    module: &'a Module,
    options: Options,
    context: Context,
    bodies: FxHashMap<Symbol, Rc<Body>>,
    found: Analysis,
    refusal: Option<Refusal>,
    changed: bool,
}

impl Analysis {
    pub fn run(module: &mut Module, options: Options) -> Result<Self, Vec<Refusal>> {
        let stop = module.add(STOP, Linkage::Internal, Definition::Undefined);
        let taken = module.addresses_taken(&module.reachable());
        let address_taken =
            taken.iter().filter(|&symbol| module.function(symbol).is_some()).collect();
        let (context, (bodies, found)) = (Context { stop, address_taken }, Default::default());
        let mut solver =
            Solver { module, options, context, bodies, found, refusal: None, changed: true };
        let entry = solver.instantiate(module.entry.expect("the program is linked"), None);
        while std::mem::take(&mut solver.changed) && solver.refusal.is_none() {
            solver.evaluate(entry);
        }
        solver.refusal.map_or(Ok(solver.found), |refusal| Err(vec![refusal]))
    }

    /// What is known of an operand that the analysis has met.
    pub fn fact(&self, id: InstanceId, operand: Operand) -> Fact {
        match operand {
            Operand::Value(value) => self.instances[id].facts[value].clone(),
            Operand::Word(word) => Fact::exactly(word.into()),
            Operand::Pair(pair) => Fact::exactly(pair),
            Operand::Symbol(symbol, position) => Fact::pointing_to(self.statics[&symbol], position),
            Operand::Slot(slot, position) => {
                Fact::pointing_to(self.instances[id].locals[slot], position)
            }
        }
    }

    /// Why `block` may run when the source would not.
    pub fn guard(&self, id: InstanceId, block: Block) -> Option<Cause> {
        let instance = &self.instances[id];
        instance.plan.blocks[block].guard.or(instance.guard.map(|guard| guard.cause))
    }

    /// The place to show the user for `location`.
    pub fn shown(&self, id: InstanceId, location: Location) -> Location {
        self.instances[id].entered.map_or(location, |(call, _)| call)
    }

    /// With no `location`, it stands at the last step of `cause`.
    pub fn refusal(
        &self,
        module: &Module,
        id: InstanceId,
        problem: Problem,
        location: Option<Location>,
        cause: Option<Cause>,
    ) -> Refusal {
        let location = location.or(cause.map(|cause| self.causes.location(cause)));
        let location = self.shown(id, location.unwrap_or(Location::NONE));
        let within =
            self.instances[id].entered.map(|(_, callee)| module.symbols[callee].name.clone());
        Refusal { problem, location, within, trail: self.causes.trail(cause, location) }
    }

    fn object_of(&mut self, module: &Module, symbol: Symbol) -> ObjectId {
        *self
            .statics
            .entry(symbol)
            .or_insert_with(|| self.objects.push(Tracked::of_symbol(module, symbol)))
    }
}
