//! Which write or join gave each class of stripes its offsets, at every join in the program.
//!
//! For each class this builds one graph of all the functions that use it, in which a call is an edge
//! to the callee's entry and an edge back from its exit. Writes are the values that flow along it.

use cranelift_entity::{EntityRef, PrimaryMap};
use fxa_ir::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::coalesce::Coalesced;
use super::{Class, Touch};
use crate::abi::Conventions;
use crate::joins::{Arrival, Join, Joins};
use crate::machine::{Block, End, Function, Kind};

/// A stretch of a block that no call interrupts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Point {
    pub function: Symbol,
    pub block: Block,
    /// How many of the block's calls come before it.
    pub calls: u32,
}

/// Stands for one offset of each stripe in a class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Version {
    Starting,
    Written(Point),
    Joined(Join),
}

/// The version of each class that matters at some point.
pub type Versions = Vec<(Class, Version)>;

/// A node of the call graph.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Routine {
    Function(Symbol),
    /// Whatever a pointer may call.
    Indirect,
    /// Whatever may run between `setjmp` and `longjmp`, whose offsets both must carry across.
    Resumed,
}

/// The joins of one class within one function.
#[derive(Clone, Copy)]
struct FunctionJoins {
    /// The first block's. The others' follow it.
    first_block: Join,
    entry: Join,
    exit: Join,
}

#[derive(Default)]
pub struct Flow {
    joins: Joins<Version>,
    functions: FxHashMap<Symbol, Vec<(Class, FunctionJoins)>>,
    /// Indirect calls, their returns and second returns all meet at one join. So a function that
    /// leaves a class alone needs no trailers for it, even if its address is taken.
    indirect: Vec<(Class, Join)>,
    resumed: Vec<(Class, Join)>,
    /// Each write, and what reaches it.
    writes: Vec<(Class, Point, Arrival<Version>)>,
    pub coalesced: Coalesced,
}

fn callers(functions: &[Function], conventions: &Conventions) -> FxHashMap<Routine, Vec<Routine>> {
    let mut callers = FxHashMap::<_, Vec<_>>::default();
    let mut calls = |caller, callee| callers.entry(callee).or_default().push(caller);
    for function in functions {
        let (this, agreement) =
            (Routine::Function(function.symbol), conventions.of(Some(function.symbol)));
        let resumes = function
            .blocks
            .values()
            .any(|block| matches!(block.end, End::Return { stack: Some(_), .. }));
        if agreement.address_taken {
            calls(Routine::Indirect, this);
        }
        if agreement.returns_twice || resumes {
            calls(this, Routine::Resumed);
        }
        for inst in function.blocks.values().flat_map(|block| &block.insts) {
            let Kind::Call { callee, .. } = inst.kind else { continue };
            calls(this, callee.symbol().map_or(Routine::Indirect, Routine::Function));
            if conventions.of(callee.symbol()).returns_twice {
                calls(Routine::Resumed, this);
            }
        }
    }
    callers
}

impl Flow {
    pub fn solve(
        functions: &[Function],
        conventions: &Conventions,
        classes: &PrimaryMap<Class, &[Touch]>,
    ) -> Self {
        let mut flow = Self::default();
        let mut class_of = Vec::new();
        let callers =
            if classes.is_empty() { FxHashMap::default() } else { callers(functions, conventions) };
        for (class, &touches) in classes {
            // The class's users are the functions that touch it, and all that may call those. A call
            // of any other leaves its offsets alone, and so needs no node.
            let mut users = FxHashSet::default();
            let touchers = touches.iter().map(
                |&(Touch::ReadIn(function) | Touch::WrittenAt(Point { function, .. }))| function,
            );
            let mut pending: Vec<_> = touchers.map(Routine::Function).collect();
            while let Some(routine) = pending.pop() {
                if users.insert(routine) {
                    pending.extend(callers.get(&routine).into_iter().flatten());
                }
            }
            flow.add_class(class, touches, &users, functions, conventions);
            class_of.resize(flow.joins.count(), class);
        }
        flow.joins.solve();
        flow.coalesced = flow.coalesce(&class_of);
        flow
    }

    fn coalesce(&self, class_of: &[Class]) -> Coalesced {
        let writes = self.writes.iter().map(|&(class, point, before)| {
            (class, [self.brought_by(before), Version::Written(point)])
        });
        let arrivals = (0..).map(Join::new).zip(class_of).flat_map(|(join, &class)| {
            self.joins.arrivals(join).map(move |arrival| (class, self.brought_by(arrival), join))
        });
        Coalesced::new(writes, arrivals)
    }

    fn add_class(
        &mut self,
        class: Class,
        touches: &[Touch],
        users: &FxHashSet<Routine>,
        functions: &[Function],
        conventions: &Conventions,
    ) {
        let shared = self.joins.add();
        self.indirect.extend(users.contains(&Routine::Indirect).then_some((class, shared)));
        self.resumed.extend(users.contains(&Routine::Resumed).then_some((class, shared)));
        let using = || {
            functions.iter().filter(|function| users.contains(&Routine::Function(function.symbol)))
        };

        // First the nodes: for each user, its entry, its exit and each of its blocks.
        let mut joins_of = FxHashMap::default();
        for function in using() {
            let agreement = conventions.of(Some(function.symbol));
            let entry = if agreement.address_taken { shared } else { self.joins.add() };
            let exit = if agreement.address_taken || agreement.returns_twice {
                shared
            } else {
                self.joins.add()
            };
            let joins = FunctionJoins {
                first_block: self.joins.add_many(function.blocks.len()),
                entry,
                exit,
            };
            self.joins.arrive(joins.first_block, Arrival::Join(entry));
            self.functions.entry(function.symbol).or_default().push((class, joins));
            joins_of.insert(Some(function.symbol), joins);
        }
        if users.contains(&Routine::Indirect) {
            joins_of
                .insert(None, FunctionJoins { first_block: shared, entry: shared, exit: shared });
        }
        // The first function is the program's entry, where the cells are as the job lays them.
        if let Some(start) = joins_of.get(&Some(functions[0].symbol)) {
            self.joins.arrive(start.entry, Arrival::Value(Version::Starting));
        }

        // Then the edges, which need every callee's nodes.
        let touches: FxHashSet<_> = touches.iter().copied().collect();
        let second_return = users.contains(&Routine::Resumed).then_some(shared);
        using().for_each(|function| {
            self.add_paths(class, function, &touches, &joins_of, second_return)
        });
    }

    /// Follows each block from its start, through its writes and calls, to where it leads.
    fn add_paths(
        &mut self,
        class: Class,
        function: &Function,
        touches: &FxHashSet<Touch>,
        joins_of: &FxHashMap<Option<Symbol>, FunctionJoins>,
        second_return: Option<Join>,
    ) {
        let own = joins_of[&Some(function.symbol)];
        for (block, data) in &function.blocks {
            // What leaves a stretch is its last write, or else what entered it.
            let mut after_stretch = |before, calls| {
                let point = Point { function: function.symbol, block, calls };
                if touches.contains(&Touch::WrittenAt(point)) {
                    self.writes.push((class, point, before));
                    Arrival::Value(Version::Written(point))
                } else {
                    before
                }
            };
            let mut current = after_stretch(Arrival::Join(own.of(block)), 0);
            for (calls, callee) in (1..).zip(&data.callees) {
                if let Some(callee) = joins_of.get(callee) {
                    self.joins.arrive(callee.entry, current);
                    current = Arrival::Join(callee.exit);
                }
                current = after_stretch(current, calls);
            }
            let leaving = match data.end {
                End::Return { stack: None, .. } => Some(own.exit),
                End::Return { stack: Some(_), .. } => second_return,
                _ => None,
            };
            for join in data.successors.iter().map(|&next| own.of(next)).chain(leaving) {
                self.joins.arrive(join, current);
            }
        }
    }

    fn version(&self, join: Join) -> Version {
        match self.joins.resolve(join) {
            Arrival::Value(version) => version,
            Arrival::Join(join) => Version::Joined(join),
        }
    }

    fn brought_by(&self, arrival: Arrival<Version>) -> Version {
        match arrival {
            Arrival::Value(version) => version,
            Arrival::Join(join) => self.version(join),
        }
    }

    fn in_function(&self, function: Symbol, join: impl Fn(FunctionJoins) -> Join) -> Versions {
        let classes = self.functions.get(&function).into_iter().flatten();
        classes.map(|&(class, joins)| (class, self.version(join(joins)))).collect()
    }

    fn at_shared(&self, joins: &[(Class, Join)]) -> Versions {
        joins.iter().map(|&(class, join)| (class, self.version(join))).collect()
    }

    pub fn at_entry(&self, function: Symbol) -> Versions {
        self.in_function(function, |joins| joins.entry)
    }

    pub fn at_exit(&self, function: Symbol) -> Versions {
        self.in_function(function, |joins| joins.exit)
    }

    pub fn at_block(&self, function: Symbol, block: Block) -> Versions {
        self.in_function(function, |joins| joins.of(block))
    }

    pub fn at_second_return(&self) -> Versions {
        self.at_shared(&self.resumed)
    }

    /// What a call needs, and what it leaves. Other classes pass through unchanged.
    pub fn around_call(&self, callee: Option<Symbol>) -> (Versions, Versions) {
        match callee {
            Some(callee) => (self.at_entry(callee), self.at_exit(callee)),
            None => (self.at_shared(&self.indirect), self.at_shared(&self.indirect)),
        }
    }
}

impl FunctionJoins {
    fn of(self, block: Block) -> Join {
        Join::new(self.first_block.index() + block.index())
    }
}
