//! The offset plan for protected objects, whose words are *cells* of plain memory. The cells that
//! share an offset are a *stripe*.
//!
//! It is `plan` again, for memory: a write gives its stripes fresh offsets, a read must know the
//! offsets that it will find, and so paths that join must agree. But a cell outlives any function,
//! so the whole program is planned at once, and a function's entry and exit are joins too.
//!
//! ```text
//! a[i] = 1;            a is under o1, and this write puts it under o2
//! if (c) {
//!     a[j] = 2;        this one puts it under o3
//! }                    so trailers rewrite each cell from o3 to o2, as the other path has it
//! x = a[k];            and the read can cancel o2
//! ```
//!
//! 1. Stripes that the same code writes and the same functions read change offsets together. They
//!    make a *class*, which is solved once. An array of any length is usually one class.
//! 2. `flow` puts each class in SSA form. A *version* names the write or the join that last gave
//!    it offsets, and `joins` finds where different versions meet.
//! 3. `coalesce` lets a write install the offsets of a join that it reaches, as `a[i] = 1` does.
//! 4. [`CellPlan::apply`] walks each block. It makes each storm a `sweep` with its old and new
//!    offsets, and adds a sweep of trailers wherever the version in hand is not the one required.

mod coalesce;
mod flow;
mod stripes;
mod sweep;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use fxa_ir::{Access, Definition, Module, Storm, Symbol};
use fxa_program::OffsetVar;
use rustc_hash::FxHashMap;

use self::flow::{Flow, Point, Version};
pub use self::stripes::{Stripe, Stripes};
pub use self::sweep::{SCRATCH_REGISTERS, Sweep, SweptWord};
use crate::abi::Conventions;
use crate::machine::{Block, End, Function, Inst, Kind};
use crate::variables::Variables;

/// A set of stripes whose offsets change together.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Class(u32);
entity_impl!(Class, "class");

/// The cells that a function touches, with their offsets as it is entered and as it returns.
pub type CellConvention = [Vec<(u32, OffsetVar)>; 2];

pub struct CellPlan<'a> {
    module: &'a Module,
    stripes: &'a Stripes,
    classes: PrimaryMap<Class, Vec<Stripe>>,
    class_of: SecondaryMap<Stripe, Class>,
    flow: Flow,
    offsets: FxHashMap<(Version, Stripe), OffsetVar>,
}

fn storm_of(module: &Module, symbol: Symbol) -> &Storm {
    match &module.symbols[symbol].definition {
        Definition::Storm(storm) => storm,
        _ => unreachable!("selection makes a storm only of a storm's symbol"),
    }
}

/// Each storm of `function` with the stretch of code that it is in: a block, and how many calls
/// come before it there.
fn storms<'a>(
    module: &'a Module,
    function: &'a Function,
) -> impl Iterator<Item = (Point, &'a Storm)> {
    function.blocks.iter().flat_map(move |(block, data)| {
        let mut calls = 0;
        data.insts.iter().filter_map(move |inst| {
            calls += u32::from(matches!(inst.kind, Kind::Call { .. }));
            let Kind::Storm { storm, .. } = inst.kind else { return None };
            Some((Point { function: function.symbol, block, calls }, storm_of(module, storm)))
        })
    })
}

/// What code does to a stripe.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Touch {
    ReadIn(Symbol),
    WrittenAt(Point),
}

impl<'a> CellPlan<'a> {
    pub fn new(
        module: &'a Module,
        stripes: &'a Stripes,
        functions: &[Function],
        conventions: &Conventions,
    ) -> Self {
        // List what touches each stripe, in the order of the code.
        let mut touches: PrimaryMap<Stripe, Vec<Touch>> =
            stripes.all().map(|_| Vec::new()).collect();
        for (point, storm) in functions.iter().flat_map(|function| storms(module, function)) {
            let touch = if storm.access == Access::Write {
                Touch::WrittenAt(point)
            } else {
                Touch::ReadIn(point.function)
            };
            for stripe in stripes.reached_by(storm) {
                // A repeat would do no harm, but might split a class.
                if !touches[stripe].iter().rev().take(2).any(|&earlier| earlier == touch) {
                    touches[stripe].push(touch);
                }
            }
        }
        // Stripes with equal lists make a class.
        let mut classes = PrimaryMap::<Class, Vec<Stripe>>::new();
        let mut class_of = SecondaryMap::new();
        let mut by_touches = FxHashMap::default();
        let mut class_touches = PrimaryMap::<Class, &[Touch]>::new();
        for (stripe, touches) in touches.iter().filter(|(_, touches)| !touches.is_empty()) {
            let class = *by_touches.entry(touches).or_insert_with(|| {
                class_touches.push(touches);
                classes.push(Vec::new())
            });
            classes[class].push(stripe);
            class_of[stripe] = class;
        }
        let flow = Flow::solve(functions, conventions, &class_touches);
        Self { module, stripes, classes, class_of, flow, offsets: FxHashMap::default() }
    }

    /// The offset of `stripe` where it has `version`. Its variable is made when first asked for.
    fn offset(&mut self, version: Version, stripe: Stripe, variables: &mut Variables) -> OffsetVar {
        let version = self.flow.coalesced.of(self.class_of[stripe], version);
        *self.offsets.entry((version, stripe)).or_insert_with(|| variables.fresh_offset())
    }

    pub fn starting_offset(&mut self, stripe: Stripe, variables: &mut Variables) -> OffsetVar {
        self.offset(Version::Starting, stripe, variables)
    }

    pub fn convention(&mut self, function: Symbol, variables: &mut Variables) -> CellConvention {
        [Flow::at_entry, Flow::at_exit].map(|version_at| {
            let mut cells = Vec::new();
            for (class, version) in version_at(&self.flow, function) {
                for stripe in self.classes[class].clone() {
                    let offset = self.offset(version, stripe, variables);
                    cells.extend(
                        self.stripes.cells(stripe).iter().map(|&address| (address, offset)),
                    );
                }
            }
            cells.sort_unstable();
            cells
        })
    }

    /// Gives each storm of `function` its offsets, and adds the trailers.
    pub fn apply(&mut self, function: &mut Function, variables: &mut Variables) {
        if self.flow.at_entry(function.symbol).is_empty() {
            return;
        }
        for block in function.blocks.keys() {
            let current = self.flow.at_block(function.symbol, block).into_iter().collect();
            let point = Point { function: function.symbol, block, calls: 0 };
            let walker = Walker {
                plan: self,
                variables,
                point,
                current,
                written: FxHashMap::default(),
                insts: Vec::new(),
            };
            walker.block(function, block);
        }
    }
}

/// Follows the offsets through one block.
struct Walker<'p, 'a> {
    plan: &'p mut CellPlan<'a>,
    variables: &'p mut Variables,
    point: Point,
    /// Each class's version as the current stretch began.
    current: FxHashMap<Class, Version>,
    /// The stripes written since then.
    written: FxHashMap<Stripe, OffsetVar>,
    insts: Vec<Inst>,
}

impl Walker<'_, '_> {
    fn block(mut self, function: &mut Function, block: Block) {
        let data = &mut function.blocks[block];
        let insts = std::mem::take(&mut data.insts);
        for stretch in insts.split_inclusive(|inst| matches!(inst.kind, Kind::Call { .. })) {
            self.stretch(stretch);
        }
        // A branch requires nothing: each of its successors has no other predecessor.
        let required = match data.end {
            End::Jump(_) => self.plan.flow.at_block(function.symbol, data.successors[0]),
            End::Return { stack: None, .. } => self.plan.flow.at_exit(function.symbol),
            End::Return { stack: Some(_), .. } => self.plan.flow.at_second_return(),
            End::Branch(_) | End::Table { .. } | End::Exit(_) => Vec::new(),
        };
        self.trailers(&required, data.location);
        data.insts = self.insts;
    }

    fn offset(&mut self, stripe: Stripe) -> OffsetVar {
        match self.written.get(&stripe) {
            Some(&offset) => offset,
            None => {
                self.plan.offset(self.current[&self.plan.class_of[stripe]], stripe, self.variables)
            }
        }
    }

    /// Instructions of which only the last may be a call.
    fn stretch(&mut self, insts: &[Inst]) {
        let (module, stripes) = (self.plan.module, self.plan.stripes);
        let renewed_by = |inst: &Inst| match inst.kind {
            Kind::Storm { storm, .. } if storm_of(module, storm).access == Access::Write => {
                stripes.reached_by(storm_of(module, storm))
            }
            _ => Vec::new(),
        };
        let last_writes: FxHashMap<Stripe, usize> = (insts.iter().enumerate())
            .flat_map(|(index, inst)| {
                renewed_by(inst).into_iter().map(move |stripe| (stripe, index))
            })
            .collect();

        for (index, inst) in insts.iter().enumerate() {
            let mut inst = inst.clone();
            if let Kind::Storm { storm, address, value, result } = inst.kind {
                let storm = storm_of(module, storm);
                let mut sweep = Sweep::of(storm, stripes, |stripe| {
                    let old = self.offset(stripe);
                    // Later code knows only the offset that the stretch leaves.
                    let new = match storm.access {
                        Access::Write if last_writes[&stripe] == index => {
                            self.plan.offset(Version::Written(self.point), stripe, self.variables)
                        }
                        Access::Write => self.variables.fresh_offset(),
                        Access::Read | Access::FollowingWrite => return (old, old),
                    };
                    self.written.insert(stripe, new);
                    (old, new)
                });
                (sweep.address, sweep.value, sweep.result) = (address, value, result);
                inst.kind = Kind::Sweep(sweep.into());
            } else if let Kind::Call { callee, .. } = inst.kind {
                // The callee takes and leaves the classes that it uses under offsets of its own.
                self.end_stretch();
                let (before, after) = self.plan.flow.around_call(callee.symbol());
                self.trailers(&before, inst.location);
                self.current.extend(after);
                self.point.calls += 1;
            }
            self.insts.push(inst);
        }
        self.end_stretch();
    }

    fn end_stretch(&mut self) {
        for (stripe, _) in self.written.drain() {
            self.current.insert(self.plan.class_of[stripe], Version::Written(self.point));
        }
    }

    /// Rewrites the cells of each class that is not yet under the offsets of its `required` version.
    fn trailers(&mut self, required: &[(Class, Version)], location: fxa_ir::Location) {
        let mut words = Vec::new();
        for &(class, version) in required {
            let current = self.current[&class];
            if self.plan.flow.coalesced.of(class, current)
                == self.plan.flow.coalesced.of(class, version)
            {
                continue;
            }
            for stripe in self.plan.classes[class].clone() {
                let [old, new] = [current, version]
                    .map(|version| self.plan.offset(version, stripe, self.variables));
                let cells = self.plan.stripes.cells(stripe).iter();
                words.extend(cells.map(|&address| SweptWord {
                    address,
                    old,
                    new,
                    candidate: false,
                }));
            }
        }
        if !words.is_empty() {
            self.insts.push(Inst { kind: Kind::Sweep(Sweep::trailers(words).into()), location });
        }
    }
}
