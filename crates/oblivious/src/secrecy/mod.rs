//! Which values, branches and places in memory are secret.
//!
//! The analysis of pointers has found each path of calls, and what each access may reach. Here each
//! path gets an *instance* of its function. Everything starts public, and secrecy spreads from the
//! input until nothing changes: through arithmetic, through memory, and through the choices that
//! secret branches make.
//!
//! Nothing here is trusted. If a secret were taken for public, the final check would refuse the code.

mod causes;
mod memory;
mod transfer;

use std::rc::Rc;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use fxa_ir::{Block, Inst, InstKind, Location, Module, Operand, Symbol, Value};
use fxa_pointers::{Analysis, Context, ContextId, Fact, ObjectId, Site, TooManyPaths};
use rustc_hash::FxHashMap;

pub use self::causes::Cause;
use self::causes::Causes;
use self::memory::Stored;
pub use self::memory::{Access, Overlap};
use crate::library::{self, Allocator, MOUNT_FILES, PEEK, Primitive};
use crate::normalise::{Bodies, Body};
use crate::plan::{Plan, Ways};
use crate::{Options, Problem, Refusal};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Secrecy {
    #[default]
    Public,
    /// Whether it is negative is public, and so is its value if it is. So it is with what `getchar`
    /// returns, since the input's length is public.
    ByteOrEnd(Cause),
    /// The run can work out a public number that it is no more than, as for a count of secret events.
    Capped(Cause),
    Secret(Cause),
}

impl Secrecy {
    /// Why it is not public.
    pub fn cause(self) -> Option<Cause> {
        match self {
            Self::Public => None,
            Self::ByteOrEnd(cause) | Self::Capped(cause) | Self::Secret(cause) => Some(cause),
        }
    }

    /// The same, but wholly secret if there is a `cause`.
    fn tainted(self, cause: Option<Cause>) -> Self {
        cause.map_or(self, |cause| Self::Secret(self.cause().unwrap_or(cause)))
    }

    /// The same, with `reason` to give the cause, if it has one, a new last step.
    fn through(self, reason: impl FnOnce(Cause) -> Cause) -> Self {
        match self {
            Self::Public => Self::Public,
            Self::ByteOrEnd(cause) => Self::ByteOrEnd(reason(cause)),
            Self::Capped(cause) => Self::Capped(reason(cause)),
            Self::Secret(cause) => Self::Secret(reason(cause)),
        }
    }

    /// Becomes as secret as `other`, and says whether that is a change. The first cause is kept.
    fn include(&mut self, other: Self) -> bool {
        let rank = |secrecy| match secrecy {
            Self::Public => 0,
            Self::ByteOrEnd(_) => 1,
            Self::Capped(_) => 2,
            Self::Secret(_) => 3,
        };
        let rises = rank(other) > rank(*self);
        if rises {
            *self = other;
        }
        rises
    }
}

/// Why an instance may be called when the source would not call it.
#[derive(Clone, Copy)]
pub struct Guard {
    /// The depth of the deepest instance on its path whose call has a guard of its own.
    pub depth: u32,
    pub cause: Cause,
}

pub struct Instance {
    pub body: Rc<Body>,
    pub is_library: bool,
    /// For the library's code, the user's call that led to it, and the function called there.
    pub entered: Option<(Location, Symbol)>,
    pub allocator: Option<Allocator>,
    /// Whether it runs whatever its caller's guard, so that it can keep public state.
    pub is_unguarded: bool,
    /// Whether it reads at a secret position, or calls what does.
    pub peeks: bool,
    /// Whether the program calls it. The library chooses between versions by what is secret.
    pub is_live: bool,
    pub guard: Option<Guard>,
    pub ways: SecondaryMap<Block, Ways>,
    pub plan: Rc<Plan>,
    pub accesses: FxHashMap<Site, Access>,
    /// The values that are one number or one static address. They are public, and need no code.
    pub constants: FxHashMap<Value, Operand>,
    /// The questions of the library, such as `__fxa_is_secret`, that have the answer yes.
    pub affirmed: EntitySet<Value>,
    values: SecondaryMap<Value, Secrecy>,
    pub result: Secrecy,
}

/// What to do where a secret store may run past a member array, and nothing proves that it does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overruns {
    /// All that it may reach becomes secret.
    Spread,
    /// The other members stay public, and the run checks them as it reads them.
    Checked,
}

pub struct Secrets<'a> {
    pub pointers: &'a Analysis,
    pub options: Options,
    /// One for each context. The entry is the first, and each comes after its caller.
    pub instances: PrimaryMap<ContextId, Instance>,
    /// Whether [`Overruns`] made a difference.
    pub has_overruns: bool,
    overruns: Overruns,
    /// The objects that run on their own account, whatever the guard: the allocators' records.
    records: EntitySet<ObjectId>,
    /// The library's objects, and the unnamed arguments of calls. Accesses to these stay in bounds
    /// whatever the guard.
    trusted: EntitySet<ObjectId>,
    stored: SecondaryMap<ObjectId, Vec<Stored>>,
    causes: Causes,
    changed: bool,
}

impl<'a> Secrets<'a> {
    /// The start, at which only the data marked `fxa_secret` is secret.
    pub fn new(
        module: &Module,
        bodies: &Bodies,
        pointers: &'a Analysis,
        options: Options,
        overruns: Overruns,
    ) -> Self {
        let (instances, records, trusted, stored, causes) = Default::default();
        let mut secrets = Self {
            pointers,
            options,
            instances,
            has_overruns: false,
            overruns,
            records,
            trusted,
            stored,
            causes,
            changed: true,
        };
        secrets.note_objects(module, bodies);
        for (id, context) in &pointers.contexts {
            let instance = secrets.instantiate(module, id, Rc::clone(&bodies[&context.function]));
            secrets.instances.push(instance);
        }
        secrets
    }

    /// Spreads secrecy until nothing changes.
    pub fn solved(mut self, module: &Module) -> Self {
        while std::mem::take(&mut self.changed) && self.pointers.overflow.is_none() {
            self.instances.values_mut().for_each(|instance| instance.is_live = false);
            self.evaluate(module, self.pointers.roots[0]);
        }
        self
    }

    fn instantiate(&self, module: &Module, id: ContextId, body: Rc<Body>) -> Instance {
        let context = &self.pointers.contexts[id];
        let is_library = !library::is_users(module, body.function.location);
        let entered = context.call.filter(|_| is_library).and_then(|(caller, at)| {
            let caller = &self.instances[caller];
            if caller.is_library { caller.entered } else { Some((at, context.function)) }
        });
        let is_complete = self.pointers.overflow.is_none();
        let (accesses, constants) =
            if is_complete { self.survey(module, id, &body) } else { Default::default() };
        let (ways, plan, affirmed, values, result) = Default::default();
        let is_unguarded = is_library && body.function.insts().any(|inst| {
            matches!(&inst.kind, InstKind::Call(call) if Primitive::called_by(module, call) == Some(Primitive::Unguarded))
        });
        Instance {
            is_unguarded,
            peeks: module.symbols[context.function].name == PEEK,
            body,
            is_library,
            entered,
            allocator: Allocator::named(&module.symbols[context.function].name),
            is_live: false,
            guard: None,
            ways,
            plan,
            accesses,
            constants,
            affirmed,
            values,
            result,
        }
    }

    pub fn context(&self, id: ContextId) -> &'a Context {
        &self.pointers.contexts[id]
    }

    pub fn fact(&self, id: ContextId, block: Block, operand: Operand) -> Fact {
        self.pointers.fact(id, block, operand)
    }

    pub fn secrecy(&self, id: ContextId, operand: Operand) -> Secrecy {
        operand.value().map_or(Secrecy::Public, |value| self.instances[id].values[value])
    }

    /// Why `operand` is not public.
    pub fn cause(&self, id: ContextId, operand: Operand) -> Option<Cause> {
        self.secrecy(id, operand).cause()
    }

    /// Why `block` may run when the source would not.
    pub fn guard(&self, id: ContextId, block: Block) -> Option<Cause> {
        let instance = &self.instances[id];
        instance.plan.blocks[block].guard.or(instance.guard.map(|guard| guard.cause))
    }

    /// The call of an instance that has no other.
    pub fn only_call(&self, id: ContextId) -> Option<(ContextId, Site)> {
        let (caller, _) = self.context(id).call.filter(|_| !self.context(id).is_recursive)?;
        let (&site, _) = self.context(caller).callees.iter().find(|&(_, &callee)| callee == id)?;
        Some((caller, site))
    }

    /// The instances that the program calls.
    pub fn live(&self) -> impl DoubleEndedIterator<Item = (ContextId, &Instance)> {
        self.instances.iter().filter(|(_, instance)| instance.is_live)
    }

    /// The first call that oblivious code cannot make.
    pub fn unsupported(&self, module: &Module) -> Option<Refusal> {
        let refusal = |id, problem, at| self.refusal(module, id, problem, Some(at), None);
        let at_call = self.live().find_map(|(id, instance)| {
            for (_, inst) in instance.insts() {
                if let InstKind::Call(call) = &inst.kind
                    && let Some(Primitive::Refuse(problem)) = Primitive::called_by(module, call)
                {
                    return Some(refusal(id, problem, inst.location));
                }
            }
            let (context, (caller, at)) = (self.context(id), self.context(id).call?);
            let function = module.function(context.function)?;
            if function.attributes.returns_twice || self.instances[id].body.resumes {
                return Some(refusal(caller, Problem::Jump, at));
            }
            (module.symbols[context.function].name == MOUNT_FILES)
                .then(|| refusal(caller, Problem::Files, at))
        });
        let problem = Problem::TooManyCalls(TooManyPaths::MOST, TooManyPaths::DEEPEST);
        at_call.or(self.pointers.overflow.map(|it| refusal(it.context, problem, it.location)))
    }

    /// How many of the user's own branches and addresses are secret.
    pub fn burden(&self) -> usize {
        let of_instance = |(id, instance): (ContextId, &Instance)| {
            let branches = instance.ways.values().filter(|ways| ways.secret.is_some());
            let accesses = instance.accesses.values();
            branches.count() + accesses.filter(|it| self.cause(id, it.address).is_some()).count()
        };
        self.live().filter(|(_, instance)| !instance.is_library).map(of_instance).sum()
    }

    /// The place to show the user for `location`.
    pub fn shown(&self, id: ContextId, location: Location) -> Location {
        self.instances[id].entered.map_or(location, |(call, _)| call)
    }

    /// With no `location`, it stands at the last step of `cause`.
    pub fn refusal(
        &self,
        module: &Module,
        id: ContextId,
        problem: Problem,
        location: Option<Location>,
        cause: Option<Cause>,
    ) -> Refusal {
        let location = location.or(cause.map(|cause| self.causes.location(cause)));
        let location = self.shown(id, location.unwrap_or(Location::NONE));
        let within =
            self.instances[id].entered.map(|(_, callee)| module.symbols[callee].name.clone());
        Refusal {
            problem,
            location,
            function: self.context(id).function,
            within,
            trail: self.causes.trail(cause, location),
        }
    }
}

impl Instance {
    /// The blocks that control may reach, in order.
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        self.body.function.blocks.keys().filter(|&block| self.ways[block].reached)
    }

    /// What each edge that control may take into `block` gives its parameter at `position`.
    pub fn incoming(&self, block: Block, position: usize) -> impl Iterator<Item = Operand> {
        self.body.structure.cfg.predecessors(block).iter().flat_map(move |&from| {
            let edges =
                self.body.function.blocks[from].terminator.edges().iter().zip(self.ways[from].open);
            edges
                .filter(move |&(edge, is_open)| is_open && edge.to == block)
                .map(move |(edge, _)| edge.arguments[position])
        })
    }

    /// The instructions of those blocks.
    pub fn insts(&self) -> impl Iterator<Item = (Site, &Inst)> {
        self.blocks().flat_map(|block| {
            let insts = self.body.function.blocks[block].insts.iter().enumerate();
            insts.map(move |(index, inst)| ((block, index), inst))
        })
    }
}
