//! Calls, and the contexts that they lead to.

use std::rc::Rc;

use fxa_ir::{Block, Call, Inst, Location, Operand, Symbol, Width};

use crate::conditions::Layout;
use crate::objects::UNBOUNDED;
use crate::solver::{PATIENCE, Solver, source};
use crate::{
    Context, ContextId, Contexts, Exposure, Fact, Home, Model, ObjectId, Range, Site, TooManyPaths,
};

/// A function, with the objects that each argument may point to.
pub type Key = (Symbol, Vec<Vec<ObjectId>>);

/// The most contexts of one function under [`Contexts::ByArguments`].
const MOST_COPIES: usize = 256;
/// How deep to follow calls at once. Deeper ones wait their turn.
const DEEPEST_AT_ONCE: usize = 48;

impl Solver<'_> {
    pub fn add_context(
        &mut self,
        symbol: Symbol,
        call: Option<(ContextId, Location)>,
    ) -> ContextId {
        let function = self.module.function(symbol).expect("a context is of a function");
        let layout =
            Rc::clone(self.layouts.entry(symbol).or_insert_with(|| Layout::new(function).into()));
        let (id, caller) =
            (self.found.contexts.next_key(), call.map(|call| &self.found.contexts[call.0]));
        let model = self.client.model(symbol);
        let is_allocator = matches!(model, Some(Model::Allocator(_)))
            || caller.is_some_and(|caller| caller.is_allocator);
        let depth = caller.map_or(1, |caller| caller.depth + 1);
        let owner = (self.client.contexts() == Contexts::ByPath).then_some(id);
        let locals = function.slots.iter();
        let locals = locals
            .map(|(slot, object)| self.object(Home::Frame(symbol, slot, owner), object, true))
            .collect();
        let mut context = Context::new(symbol, layout, locals);
        (context.call, context.depth, context.is_allocator) = (call, depth, is_allocator);
        context.reached.insert(Block::ENTRY);
        self.pending.insert(id);
        self.found.contexts.push(context)
    }

    /// The context that the function keeps its own name in: the one for calls that give it no
    /// followed object, and for calls through pointers that may reach others too.
    fn original(&mut self, symbol: Symbol) -> ContextId {
        self.keyed_context((symbol, Vec::new()))
    }

    fn keyed_context(&mut self, key: Key) -> ContextId {
        if let Some(&known) = self.by_arguments.get(&key) {
            return known;
        }
        let id = self.add_context(key.0, None);
        self.found.contexts[id].is_original = key.1.is_empty();
        *self.copies.entry(key.0).or_default() += 1;
        self.by_arguments.insert(key, id);
        id
    }

    /// Starts a function that no known call leads to.
    pub fn add_root(&mut self, symbol: Symbol) {
        let id = self.original(symbol);
        if !self.found.roots.contains(&id) {
            self.found.roots.push(id);
            let function = self.module.function(symbol).expect("a function");
            let widths = function.signature.parameters.iter();
            self.pass(id, &Vec::from_iter(widths.map(|&width| Fact::unknown(width))), 0, PATIENCE);
        }
    }

    /// An unknown call may reach any exposed function, and take what it returns.
    pub fn expose_functions(&mut self) {
        if self.client.contexts() == Contexts::ByPath {
            return;
        }
        for object in self.found.exposed.clone() {
            if let Home::Function(symbol) = self.found.objects[object].home {
                self.add_root(symbol);
                let at = self.found.objects[object].object.location;
                let id = self.original(symbol);
                self.expose(
                    &self.found.contexts[id].result.fact.clone(),
                    Exposure::IndirectCall,
                    at,
                );
            }
        }
    }

    pub fn call(&mut self, id: ContextId, site: Site, call: &Call, inst: &Inst) -> Fact {
        let (at, caller) = (inst.location, self.found.contexts[id].function);
        let values = &self.module.function(caller).expect("a function").values;
        let width = inst.result.map_or(Width::Word, |result| values[result]);
        let fact = |&operand: &Operand| self.found.fact(id, site.0, operand);
        let mut arguments: Vec<_> = call.arguments.iter().map(fact).collect();
        let pointer = fact(&call.callee);
        let only = match pointer.targets[..] {
            [ref only] if !pointer.is_untracked => Some(self.found.objects[only.object].home),
            _ => None,
        };
        let symbol = call.direct().or(match only {
            Some(Home::Function(symbol)) => Some(symbol),
            _ => None,
        });
        let model = symbol.and_then(|symbol| self.client.model(symbol));
        match model {
            Some(Model::Identity) => return arguments.into_iter().next().unwrap_or_default(),
            Some(Model::Ceiling) => {
                let most = arguments.iter().map(|it| it.range(Width::Word).unsigned().1).max();
                return Fact::number(Range::new(width, (0, most.unwrap_or_default())));
            }
            Some(Model::Extent) => {
                let places = arguments.iter().take(1).flat_map(|address| self.found.reach(address));
                let most = places.map(|place| self.found.room_after(&place)).max();
                return Fact::number(Range::new(width, (0, most.unwrap_or(0).into())));
            }
            Some(Model::Number(range)) if range.width() == width => return Fact::number(range),
            Some(Model::Number(_)) => return Fact::number(Range::any(width)),
            Some(Model::Allocator(_)) | None => {}
        }
        let Some((symbol, function)) = symbol.and_then(|s| Some((s, self.module.function(s)?)))
        else {
            // Null alone calls nothing.
            if symbol.is_none() && pointer.targets.is_empty() && !pointer.is_untracked {
                return Fact::default();
            }
            self.found.contexts[id].callees.remove(&site);
            for given in arguments.iter().chain([&pointer]) {
                self.expose(given, Exposure::IndirectCall, at);
            }
            return Fact::unknown(width);
        };

        let named = function.parameters().len().min(arguments.len());
        for unnamed in arguments.split_off(named).iter().filter(|_| function.signature.variadic) {
            self.expose(unnamed, Exposure::Variadic(symbol), at);
        }
        let size = arguments.first().map_or(0, |size| size.range(Width::Word).unsigned().1);
        if model.is_some() {
            arguments.iter_mut().for_each(|fact| *fact = Fact::number(Range::any(Width::Word)));
        }
        let callee = match self.client.contexts() {
            Contexts::ByPath => self.context_on_path(id, site, symbol, at),
            Contexts::ByArguments => Some(self.context_for(symbol, &arguments, at)),
        };
        let Some(callee) = callee else { return Fact::unknown(width) };
        self.found.contexts[id].callees.insert(site, callee);
        self.found.contexts[callee].callers.insert(id);

        // A parameter that only one call gives cannot be in a cycle that nothing else widens.
        let is_only_call =
            self.found.contexts[callee].call.is_some() && !self.found.contexts[callee].is_recursive;
        self.pass(
            callee,
            &arguments,
            source(id, site),
            if is_only_call { u8::MAX } else { PATIENCE },
        );
        // With its result known now, the rest of the caller need not be evaluated twice.
        if self.active.len() < DEEPEST_AT_ONCE && !self.active.contains(&callee) {
            self.evaluate(callee);
        }
        match model {
            Some(Model::Allocator(Some(blocks))) => {
                let size = size.min(UNBOUNDED.into()) as u32;
                let object = self.allocated(callee);
                let known = &mut self.found.objects[object].object.size;
                self.revisions += usize::from(size > *known);
                *known = size.max(*known);
                let null = blocks.may_be_null.then(|| Range::exactly(Width::Word, 0));
                Fact { numbers: null, ..Fact::address(object, 0) }
            }
            Some(_) => Fact::number(Range::any(width)),
            None if function.attributes.returns_twice
                || function.signature.result != Some(width) =>
            {
                Fact::unknown(width)
            }
            None => self.found.contexts[callee].result.fact.clone(),
        }
    }

    /// A call with too few arguments, or with some of the wrong width, gives the others any value.
    fn pass(&mut self, callee: ContextId, arguments: &[Fact], source: u64, patience: u8) {
        let function =
            self.module.function(self.found.contexts[callee].function).expect("a function");
        for (position, &parameter) in function.parameters().iter().enumerate() {
            let width = function.values[parameter];
            let fits = |fact: &&Fact| fact.numbers.map_or(Width::Word, Range::width) == width;
            let given = arguments.get(position).filter(fits).cloned().unwrap_or_else(|| {
                let at = function.location;
                arguments
                    .get(position)
                    .into_iter()
                    .for_each(|odd| self.expose(odd, Exposure::Arithmetic, at));
                Fact::unknown(width)
            });
            if self.join(callee, parameter, &given, source, patience, &[]) {
                self.pending.insert(callee);
            }
        }
    }

    fn context_for(&mut self, symbol: Symbol, arguments: &[Fact], at: Location) -> ContextId {
        let is_data =
            |object: ObjectId| !matches!(self.found.objects[object].home, Home::Function(_));
        let mut key = (symbol, Vec::new());
        if arguments.iter().flat_map(Fact::objects).any(is_data) {
            key.1 = arguments.iter().map(|argument| argument.objects().collect()).collect();
        }
        if self.copies.get(&symbol) >= Some(&MOST_COPIES) && !self.by_arguments.contains_key(&key) {
            for argument in arguments {
                self.expose(argument, Exposure::TooManyContexts(symbol), at);
            }
            key.1.clear();
        }
        self.keyed_context(key)
    }

    /// A recursive call goes back to the context that is on its path already.
    fn context_on_path(
        &mut self,
        id: ContextId,
        site: Site,
        symbol: Symbol,
        at: Location,
    ) -> Option<ContextId> {
        let contexts = &mut self.found.contexts;
        if let Some(&known) = contexts[id].callees.get(&site) {
            return Some(known);
        }
        let path: Vec<_> =
            std::iter::successors(Some(id), |&id| Some(contexts[id].call?.0)).collect();
        if let Some(head) = path.iter().position(|&id| contexts[id].function == symbol) {
            path[..=head].iter().for_each(|&id| contexts[id].is_recursive = true);
            self.revisions += 1;
            return Some(path[head]);
        }
        if contexts.len() >= TooManyPaths::MOST || contexts[id].depth >= TooManyPaths::DEEPEST {
            self.found.overflow.get_or_insert(TooManyPaths { context: id, location: at });
            return None;
        }
        Some(self.add_context(symbol, Some((id, at))))
    }
}
