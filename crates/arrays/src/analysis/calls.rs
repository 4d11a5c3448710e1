//! Calls, and the contexts that they lead to.

use fxa_ir::{Call, Location, Symbol};

use super::{Context, ContextId, Site, Solver};
use crate::Reason;
use crate::objects::ObjectId;
use crate::pointers::Pointer;

/// A function, with the objects and the function that each argument may point to.
pub type Key = (Symbol, Vec<(Vec<ObjectId>, Option<Symbol>)>);

/// The most copies of one function.
pub const MOST_COPIES: usize = 256;
/// How deep to follow new calls at once. Deeper ones wait for the next round.
const DEEPEST: usize = 48;

impl Solver<'_> {
    pub(super) fn add_roots(&mut self) {
        let symbols = self.module.reachable();
        let taken = self.module.addresses_taken(&symbols);
        let roots = symbols.iter().skip(1).filter(|&&symbol| taken.contains(symbol));
        for &symbol in symbols.iter().take(1).chain(roots) {
            let Some(function) = self.module.function(symbol) else { continue };
            let (root, _) = self.context((symbol, Vec::new()));
            function
                .parameters()
                .iter()
                .for_each(|&parameter| self.widen(root, parameter, &Pointer::FOREIGN));
            self.found.roots.push(root);
        }
    }

    /// The context for `key`, and whether it is new.
    fn context(&mut self, key: Key) -> (ContextId, bool) {
        if let Some(&known) = self.by_arguments.get(&key) {
            return (known, false);
        }
        let (values, result, callees) = Default::default();
        let context =
            Context { function: key.0, is_original: key.1.is_empty(), values, result, callees };
        let context = self.found.contexts.push(context);
        *self.copies.entry(key.0).or_default() += 1;
        self.by_arguments.insert(key, context);
        self.changed = true;
        (context, true)
    }

    pub(super) fn call(
        &mut self,
        caller: ContextId,
        site: Site,
        call: &Call,
        at: Location,
    ) -> Pointer {
        let mut arguments: Vec<_> =
            call.arguments.iter().map(|&argument| self.pointer(caller, argument)).collect();
        let callee = self.pointer(caller, call.callee);
        let Some(symbol) = callee.only_function() else {
            self.found.contexts[caller].callees.remove(&site);
            // A pointer to no function at all may just not have been reached yet.
            if !callee.foreign && self.settling {
                return Pointer::default();
            }
            return self.unknown_call(&arguments, at);
        };

        let function = self.module.function(symbol).expect("a pointer to a function");
        let name = || self.module.symbols[symbol].name.clone();
        let named = function.parameters().len().min(arguments.len());
        for unnamed in arguments.split_off(named).iter().filter(|_| function.signature.variadic) {
            self.escape(unnamed, Reason::Variadic(name()), at);
        }
        let mut key = (symbol, Vec::new());
        if arguments.iter().any(|argument| !argument.targets.is_empty()) {
            key.1 = arguments
                .iter()
                .map(|argument| (argument.objects().collect(), argument.only_function()))
                .collect();
        }
        if self.copies.get(&symbol) >= Some(&MOST_COPIES) && !self.by_arguments.contains_key(&key) {
            arguments
                .iter()
                .for_each(|argument| self.escape(argument, Reason::TooManyCopies(name()), at));
            key.1.clear();
        }

        let (context, is_new) = self.context(key);
        self.found.contexts[caller].callees.insert(site, context);
        for (&parameter, argument) in function.parameters().iter().zip(&arguments) {
            self.widen(context, parameter, argument);
        }
        // With the result known now, the calls that take it get their own contexts at first sight.
        if is_new && self.depth < DEEPEST {
            self.depth += 1;
            self.evaluate(context);
            self.depth -= 1;
        }
        self.found.contexts[context].result.clone()
    }

    /// A call that may reach any function whose address is taken.
    fn unknown_call(&mut self, arguments: &[Pointer], at: Location) -> Pointer {
        arguments.iter().for_each(|argument| self.escape(argument, Reason::IndirectCall, at));
        for root in 1..self.found.roots.len() {
            let result = self.found.contexts[self.found.roots[root]].result.clone();
            self.escape(&result, Reason::IndirectCall, at);
        }
        Pointer::FOREIGN
    }
}
