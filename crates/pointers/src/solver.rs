//! The search for a fixed point.

use std::collections::BTreeSet;
use std::rc::Rc;

use fxa_ir::{
    Block, Definition, Function, Location, Module, Object, Operand, Operation, Symbol, Terminator,
    Value, Width,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::calls::Key;
use crate::conditions::Layout;
use crate::objects::UNBOUNDED;
use crate::{
    Analysis, Client, ContextId, Exposure, Fact, Home, ObjectId, Positions, Range, Site, Target,
    Tracked,
};

/// How often one source may make memory, a result or a parameter grow before it is widened. That is
/// enough for a loop's counter to pass through and keep its range.
pub const PATIENCE: u8 = 5;
/// The same along the edge that closes a loop.
const LOOP_PATIENCE: u8 = 1;
const MOST_ALLOCATIONS_APART: usize = 48;

pub struct Solver<'a> {
    pub module: &'a Module,
    pub client: &'a dyn Client,
    pub found: Analysis,
    pub layouts: FxHashMap<Symbol, Rc<Layout>>,
    pub by_arguments: FxHashMap<Key, ContextId>,
    pub copies: FxHashMap<Symbol, usize>,
    /// The contexts to evaluate again, and those that are being evaluated, one within another.
    pub pending: BTreeSet<ContextId>,
    pub active: Vec<ContextId>,
    /// The contexts that have put off an exposure until all else has settled.
    pub undecided: BTreeSet<ContextId>,
    pub is_settled: bool,
    /// Whether any load, and whether any store, goes through a pointer made from a number.
    pub reads_exposed: bool,
    pub writes_exposed: bool,
    /// How often a context has turned out recursive, or an allocated block larger.
    pub revisions: usize,
    /// The latest object for each allocator and each call in the user's code that leads to it.
    by_site: FxHashMap<(Symbol, Option<Location>), ObjectId>,
    /// How many contexts allocate.
    allocations: usize,
}

/// Names an instruction or an edge as a source of a join. A clash only widens a little sooner.
pub fn source(id: ContextId, (block, index): Site) -> u64 {
    u64::from(id.as_u32()) << 40 ^ u64::from(block.as_u32()) << 20 ^ index as u64
}

impl Analysis {
    /// Analyses a linked program.
    pub fn run(module: &Module, client: &dyn Client) -> Self {
        let (found, layouts, by_arguments, copies) = Default::default();
        let (pending, active, undecided) = Default::default();
        let mut solver = Solver {
            module,
            client,
            found,
            layouts,
            by_arguments,
            copies,
            pending,
            active,
            undecided,
            is_settled: false,
            reads_exposed: false,
            writes_exposed: false,
            revisions: 0,
            by_site: FxHashMap::default(),
            allocations: 0,
        };
        solver.add_static_objects();
        solver.add_root(module.entry.expect("the program is linked"));
        solver.solve();
        solver.found
    }

    /// What is known of `operand`, whatever branches have been taken.
    pub(crate) fn fact_anywhere(&self, id: ContextId, operand: Operand) -> Fact {
        match operand {
            Operand::Value(value) => self.contexts[id].values[value].fact.clone(),
            Operand::Word(word) => Fact::number(Range::exactly(Width::Word, word.into())),
            Operand::Pair(pair) => Fact::number(Range::exactly(Width::Pair, pair)),
            Operand::Symbol(symbol, position) => address(self.statics[symbol], position),
            Operand::Slot(slot, position) => address(self.contexts[id].locals[slot], position),
        }
    }
}

/// An object that is not followed counts as exposed from the start.
fn address(object: Option<ObjectId>, position: i32) -> Fact {
    object.map_or_else(|| Fact::unknown(Width::Word), |object| Fact::address(object, position))
}

impl Solver<'_> {
    /// The object at `home`, if the client wants it followed.
    pub fn object(&mut self, home: Home, object: &Object, is_writable: bool) -> Option<ObjectId> {
        (matches!(home, Home::Function(_)) || self.client.follows(home)).then(|| {
            *self.found.by_home.entry(home).or_insert_with(|| {
                let object = object.clone();
                self.found.objects.push(Tracked { home, object, is_writable, exposure: None })
            })
        })
    }

    /// The object for the blocks of one context of an allocator. Every access through a pointer costs
    /// time for each object that it may reach, so past some number they share by their callers.
    pub fn allocated(&mut self, id: ContextId) -> ObjectId {
        if let Some(known) = self.found.object_at(Home::Allocated(id)) {
            return known;
        }
        let contexts = &self.found.contexts;
        let path = std::iter::successors(contexts[id].call, |&(caller, _)| contexts[caller].call);
        let is_outside =
            |&(caller, _): &(ContextId, _)| !self.module.is_library(contexts[caller].function);
        let site = (contexts[id].function, path.filter(is_outside).map(|(_, at)| at).next());
        let shared = self.by_site.get(&site).filter(|_| self.allocations >= MOST_ALLOCATIONS_APART);
        let object = shared.copied().unwrap_or_else(|| {
            let (home, object) = (Home::Allocated(id), Object::opaque(0, 1));
            self.found.objects.push(Tracked { home, object, is_writable: true, exposure: None })
        });
        self.allocations += 1;
        self.by_site.insert(site, object);
        self.found.by_home.insert(Home::Allocated(id), object);
        object
    }

    fn add_static_objects(&mut self) {
        let symbols = self.module.reachable();
        for &symbol in &symbols {
            let definition = &self.module.symbols[symbol].definition;
            let opaque =
                |size| Object { location: definition.location(), ..Object::opaque(size, 1) };
            self.found.statics[symbol] = match definition {
                Definition::Data(data) => {
                    self.object(Home::Static(symbol), &data.object, !data.constant)
                }
                Definition::Function(_) => self.object(Home::Function(symbol), &opaque(1), false),
                _ => self.object(Home::Static(symbol), &opaque(UNBOUNDED), true),
            };
        }
        for (symbol, data) in symbols.iter().filter_map(|&s| Some((s, self.module.data(s)?))) {
            for held in &data.relocations {
                let pointer = address(self.found.statics[held.target], held.displacement);
                match self.found.statics[symbol] {
                    Some(holder) => {
                        let place = Target::new(holder, Positions::exactly(held.position.into()));
                        self.record(place, Width::Word.bytes(), &pointer, 0);
                    }
                    None => self.expose(&pointer, Exposure::Stored, data.object.location),
                }
            }
        }
    }

    fn solve(&mut self) {
        let assumptions =
            |this: &Self| (this.found.exposed.len(), this.writes_exposed, this.revisions);
        let mut assumed = assumptions(self);
        while self.found.overflow.is_none() {
            // In rounds, so that many changes to memory cost its readers one evaluation.
            while !self.pending.is_empty() && self.found.overflow.is_none() {
                self.pending.clone().into_iter().for_each(|id| self.evaluate(id));
            }
            // Any load or comparison may rest on what is exposed, recursive or how large, so a change there
            // means going through everything again. Such changes come in few batches.
            self.expose_contents();
            self.expose_functions();
            if assumed != assumptions(self) {
                assumed = assumptions(self);
                self.pending.extend(self.found.contexts.keys());
            } else if self.pending.is_empty() {
                if self.undecided.is_empty() {
                    return;
                }
                (self.pending, self.is_settled) = (std::mem::take(&mut self.undecided), true);
            }
        }
    }

    /// Goes through a context, if it is pending, until its own values stop growing.
    pub fn evaluate(&mut self, id: ContextId) {
        let context = &self.found.contexts[id];
        let function = self.module.function(context.function).expect("a function");
        let layout = Rc::clone(&context.layout);
        self.active.push(id);
        while self.pending.remove(&id) && self.found.overflow.is_none() {
            for &block in layout.cfg.order() {
                if !self.found.contexts[id].reached.contains(block) {
                    continue;
                }
                for (index, inst) in function.blocks[block].insts.iter().enumerate() {
                    let mut fact = self.inst(id, (block, index), inst);
                    let Some(result) = inst.result else { continue };
                    // A call that has not been seen to return, or a load through null, gives
                    // nothing. Any number will do for it, and later code then always has a fact.
                    if fact.numbers.is_none() && fact.targets.is_empty() {
                        fact = Fact::number(Range::exactly(function.values[result], 0));
                    }
                    self.found.contexts[id].values[result].fact = fact;
                }
                self.leave(id, function, &layout, block);
            }
        }
        self.active.pop();
    }

    /// Lets `given` flow into a parameter of a block, and says whether that grew.
    pub fn join(
        &mut self,
        id: ContextId,
        value: Value,
        given: &Fact,
        source: u64,
        patience: u8,
        thresholds: &[i128],
    ) -> bool {
        let widen = |grown: &mut Fact, earlier: &Fact| {
            grown.widen(earlier, thresholds, &self.found.objects)
        };
        self.found.contexts[id].values[value].absorb(given, source, patience, widen)
    }

    fn leave(&mut self, id: ContextId, function: &Function, layout: &Layout, block: Block) {
        let data = &function.blocks[block];
        let fact = |this: &Self, operand| this.found.fact(id, block, operand);
        let mut ways: SmallVec<[usize; 2]> = (0..data.terminator.edges().len()).collect();
        match data.terminator {
            Terminator::Branch { comparison, operands, .. } => {
                let operands = operands.map(|operand| fact(self, operand));
                let holds = self.compute(id, Operation::Set(comparison), &operands, data.location);
                // An edge that was open once stays so, and keeps getting its arguments.
                let closed = holds.constant().map(|holds| holds as usize);
                ways.retain(|way| {
                    Some(*way) != closed || self.found.contexts[id].may_take(block, *way)
                });
                self.found.contexts[id].open[block] = [0, 1].map(|way| ways.contains(&way));
            }
            Terminator::Return(Some(value)) => {
                let (given, source) = (fact(self, value), source(id, (block, 0)));
                let (context, objects) = (&mut self.found.contexts[id], &self.found.objects);
                let is_only_call = context.call.is_some() && !context.is_recursive;
                let patience = if is_only_call { u8::MAX } else { PATIENCE };
                let widen = |grown: &mut Fact, earlier: &Fact| grown.widen(earlier, &[], objects);
                if context.result.absorb(&given, source, patience, widen) {
                    // A caller that is waiting for this result reads it next.
                    let waiting = self.active.iter().rev().nth(1).filter(|_| is_only_call);
                    self.pending
                        .extend(context.callers.iter().filter(|&caller| Some(caller) != waiting));
                }
            }
            Terminator::Resume { value, .. } => {
                self.expose(&fact(self, value), Exposure::Arithmetic, data.location);
            }
            _ => self.found.contexts[id].open[block] = [true; 2],
        }
        for way in ways {
            self.take(id, function, layout, block, way);
        }
    }

    fn take(
        &mut self,
        id: ContextId,
        function: &Function,
        layout: &Layout,
        block: Block,
        way: usize,
    ) {
        let terminator = &function.blocks[block].terminator;
        let (edge, conditions) = (&terminator.edges()[way], layout.along(terminator, way));
        let closes_loop = layout.cfg.position(edge.to) <= layout.cfg.position(block);
        let mut has_grown = self.found.contexts[id].reached.insert(edge.to);
        // The arguments are all read first, since one may be another's parameter.
        let arguments = edge.arguments.iter().map(|&argument| {
            let mut fact = self.found.fact(id, block, argument);
            for &condition in conditions.iter().filter(|c| argument == c.value.into()) {
                self.found.narrow(id, &mut fact, condition);
            }
            (argument, fact)
        });
        let arguments: Vec<_> = arguments.collect();
        for (&parameter, (argument, fact)) in
            function.blocks[edge.to].parameters.iter().zip(arguments)
        {
            // A counter is widened only as far as what it is compared with, at first.
            let counters =
                [Some(parameter), argument.value()].into_iter().flatten().filter(|_| closes_loop);
            let limits = counters.flat_map(|counter| layout.compared_with(counter));
            let thresholds: SmallVec<[i128; 6]> = limits
                .filter_map(|limit| {
                    self.found
                        .fact_anywhere(id, limit)
                        .constant()
                        .map(|bits| Range::exactly(function.width(limit), bits))
                })
                .flat_map(|limit| [-1, 0, 1].map(|near| limit.signed().0 + near))
                .collect();
            let patience = if closes_loop { LOOP_PATIENCE } else { u8::MAX };
            has_grown |=
                self.join(id, parameter, &fact, source(id, (block, way)), patience, &thresholds);
        }
        if has_grown && closes_loop {
            self.pending.insert(id);
        }
    }
}
