//! The whole-program analysis of what each value may be, and so of what each access may reach. Both
//! `arrays` and `oblivious` rest on it. It knows nothing of offsets or secrets.
//!
//! It is an abstract interpretation. A value's [`Fact`] is a [`Range`] of numbers and a set of
//! targets, each an object and some [`Positions`] in it. Each function is analysed in several
//! *contexts*, and each object has one set of contents for the whole run.
//!
//! It is sound for all that gcc compiles predictably, which is more than ISO C allows:
//!
//! - Pointer arithmetic may go anywhere in its object. `m[0][i]` may be in any row, and a pointer to
//!   a member may be led back to its struct. Only the range of the index narrows that:
//!
//!   ```text
//!   int m[2][4];     m[0][i]         0 + 4n       any word of m
//!                    m[1][i & 3]     16 + 4×4     the second row
//!   ```
//! - An address that is computed with, taken apart or put where it cannot be followed *exposes* its
//!   object. A pointer that is made from a number may reach any place in any exposed object.
//!
//! It assumes that a program stays within its objects, reads no local or allocated word before it is
//! set, and does not use a run of zeros to clear just part of an address.
//!
//! | Module | Holds |
//! |---|---|
//! | `range`, `arithmetic`, `positions`, `targets`, `fact` | what is known of a value |
//! | `members` | where a pointer is *expected* to stay, which is a hint and no proof |
//! | `transfer`, `conditions`, `memory`, `calls` | what instructions, branches, accesses and calls do to that |
//! | `solver` | the search for a fixed point |

mod arithmetic;
mod calls;
mod conditions;
mod fact;
mod members;
mod memory;
mod objects;
mod positions;
mod print;
mod range;
mod solver;
mod targets;
mod transfer;

use std::collections::BTreeSet;
use std::rc::Rc;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use fxa_ir::{Block, Inst, Location, Module, Operand, Slot, Symbol, Value};
use rustc_hash::FxHashMap;

use crate::conditions::Layout;
pub use crate::fact::Fact;
use crate::fact::Join;
pub use crate::members::walked;
use crate::memory::Contents;
pub use crate::objects::{Exposure, Home, ObjectId, Objects, Tracked, UNBOUNDED};
pub use crate::positions::{Axis, Positions, gcd};
pub use crate::range::{Bounds, Range};
pub use crate::targets::{Target, Targets};

/// What the pass that asks for the analysis has to say.
pub trait Client {
    /// How to tell the calls of a function apart.
    fn contexts(&self) -> Contexts;

    /// Whether to follow pointers to an object. One that is not followed counts as exposed.
    fn follows(&self, _home: Home) -> bool {
        true
    }

    /// Whether `s.a[i]` stays within the member `a`, where the range of `i` says nothing either way.
    /// gcc assumes so, and the paper's stripes rest on it. It covers only a subscript on the member's
    /// own name: not a pointer to it, and not a row of a matrix.
    fn trusts_members(&self) -> bool {
        false
    }

    /// What a call of `function` gives, if that is not to be found from its code.
    fn model(&self, _function: Symbol) -> Option<Model> {
        None
    }
}

/// When two calls of a function share a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contexts {
    /// When their arguments point to the same objects. All contexts share the function's locals.
    ByArguments,
    /// Only when one is recursive. Every call must be direct.
    ByPath,
}

/// What a function gives.
#[derive(Clone, Copy, Debug)]
pub enum Model {
    /// Its first argument.
    Identity,
    /// A number that is no less than its first argument, and no more than that can be; or else its second.
    Ceiling,
    /// A number of bytes, no more than there can be from its first argument to the end of its object.
    Extent,
    /// A number.
    Number(Range),
    /// It is part of an allocator. It takes numbers, and those that it makes addresses of reach only
    /// its own records. It gives a block of the size of its first argument, or else a number.
    Allocator(Option<Blocks>),
}

/// The blocks that an allocator gives.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    /// Whether it may give none.
    pub may_be_null: bool,
}

/// One function, as some of its calls see it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ContextId(u32);
entity_impl!(ContextId, "context");

/// An instruction, by its block and its index there.
pub type Site = (Block, usize);

/// What is known of a function in one context.
pub struct Context {
    /// The function.
    pub function: Symbol,
    /// Under [`Contexts::ByPath`], the call that leads here.
    pub call: Option<(ContextId, Location)>,
    /// How many contexts that path has.
    pub depth: u32,
    /// Under [`Contexts::ByPath`], whether it may be running more than once at a time.
    pub is_recursive: bool,
    /// Under [`Contexts::ByArguments`], whether calls through unknown pointers come here.
    pub is_original: bool,
    /// Whether it is within a [`Model::Allocator`].
    pub is_allocator: bool,
    /// The blocks that control may reach.
    pub reached: EntitySet<Block>,
    /// Where each call goes, if that is known.
    pub callees: FxHashMap<Site, ContextId>,
    /// The object of each local that is followed.
    pub locals: PrimaryMap<Slot, Option<ObjectId>>,
    open: SecondaryMap<Block, [bool; 2]>,
    callers: BTreeSet<ContextId>,
    layout: Rc<Layout>,
    values: SecondaryMap<Value, Join>,
    result: Join,
}

impl Context {
    fn new(
        function: Symbol,
        layout: Rc<Layout>,
        locals: PrimaryMap<Slot, Option<ObjectId>>,
    ) -> Self {
        let (reached, callees, open, callers, values, result) = Default::default();
        Self {
            function,
            call: None,
            depth: 1,
            is_recursive: false,
            is_original: false,
            is_allocator: false,
            reached,
            callees,
            locals,
            open,
            callers,
            layout,
            values,
            result,
        }
    }

    /// All that branches compare `value` with, and so may narrow it by.
    pub fn compared_with(&self, value: Value) -> impl Iterator<Item = Operand> {
        self.layout.compared_with(value)
    }

    /// Whether control may leave a block that it reaches by the edge at `way`.
    pub fn may_take(&self, block: Block, way: usize) -> bool {
        self.open[block][way.min(1)]
    }
}

/// The call at which [`Contexts::ByPath`] gave up.
#[derive(Clone, Copy, Debug)]
pub struct TooManyPaths {
    /// The context that makes it.
    pub context: ContextId,
    /// The call.
    pub location: Location,
}

impl TooManyPaths {
    /// The most paths of calls.
    pub const MOST: usize = 200_000;
    /// The most calls on one path.
    pub const DEEPEST: u32 = 200;
}

/// All that was found.
#[derive(Default)]
pub struct Analysis {
    /// The entry's is the first. Under [`Contexts::ByPath`] each comes after its caller.
    pub contexts: PrimaryMap<ContextId, Context>,
    /// The contexts that no known call leads to: the entry's, then those of exposed functions.
    pub roots: Vec<ContextId>,
    /// The objects that are followed.
    pub objects: Objects,
    /// The object of each symbol that is followed.
    pub statics: SecondaryMap<Symbol, Option<ObjectId>>,
    /// If this is set, nothing else is complete.
    pub overflow: Option<TooManyPaths>,
    by_home: FxHashMap<Home, ObjectId>,
    exposed: Vec<ObjectId>,
    contents: SecondaryMap<ObjectId, Contents>,
}

/// A place that an access may reach.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reached {
    /// The object.
    pub object: ObjectId,
    /// Every position that it may be.
    pub positions: Positions,
    /// As [`Target::expected`], or `None` if the access is not expected to reach this object.
    pub expected: Option<Positions>,
}

impl Analysis {
    /// All the followed data that an access through `address` may reach.
    pub fn reach(&self, address: &Fact) -> Vec<Reached> {
        let named =
            if address.is_untracked { address.provenance() } else { address.targets.clone() };
        let expected =
            |object| named.iter().find(|t| t.object == object).map(|t| t.expected.clone());
        let exposed = self.exposed.iter().filter(|_| address.is_untracked).map(|&object| Reached {
            object,
            positions: Positions::anywhere(),
            // With nothing to go by, one exposed object is as likely as another.
            expected: if address.lacks_origin || named.is_empty() {
                Some(Positions::anywhere())
            } else {
                expected(object)
            },
        });
        let is_apart = |target: &&Target| {
            !address.is_untracked || self.objects[target.object].exposure.is_none()
        };
        let others = address.targets.iter().filter(is_apart).map(|target| Reached {
            object: target.object,
            positions: target.positions.clone(),
            expected: Some(target.expected.clone()),
        });
        let is_data =
            |reached: &Reached| !matches!(self.objects[reached.object].home, Home::Function(_));
        others.chain(exposed).filter(is_data).collect()
    }

    /// The object at `home`, if it is followed.
    pub fn object_at(&self, home: Home) -> Option<ObjectId> {
        self.by_home.get(&home).copied()
    }

    /// The most bytes from a place that is reached to the end of its object.
    pub fn room_after(&self, place: &Reached) -> u32 {
        let size = i64::from(self.objects[place.object].object.size);
        (size - place.positions.first().clamp(0, size)) as u32
    }

    /// The instructions that a context may run.
    pub fn insts<'a>(
        &'a self,
        module: &'a Module,
        id: ContextId,
    ) -> impl Iterator<Item = (Site, &'a Inst)> {
        let context = &self.contexts[id];
        let function = module.function(context.function).expect("a context is of a function");
        context.reached.iter().flat_map(|block| {
            let insts = function.blocks[block].insts.iter().enumerate();
            insts.map(move |(index, inst)| ((block, index), inst))
        })
    }

    /// The objects whose addresses may be stored in `object`, with repeats.
    pub fn held_in(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> {
        self.contents[object].cells.iter().flat_map(|cell| cell.stored.fact.objects())
    }

    /// The contexts that the program reaches. Others were made for arguments that later grew.
    pub fn reachable(&self) -> Vec<ContextId> {
        let (mut seen, mut pending) = (EntitySet::new(), self.roots.clone());
        while let Some(context) = pending.pop() {
            if seen.insert(context) {
                pending.extend(self.contexts[context].callees.values());
            }
        }
        seen.iter().collect()
    }
}
