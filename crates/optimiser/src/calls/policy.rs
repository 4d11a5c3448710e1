//! Which calls to inline.
//!
//! A call is dear, since every register is caller-saved, so the limits are generous wherever a loop
//! may repeat the call. Each caller's growth is bounded by its own size, which keeps the whole linear.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{Block, Call, Function, Inlining, InstKind, Module, Symbol, Terminator};

use super::inline::call_matches;
use super::{CallGraph, can_inline, inline_call};
use crate::edit::function_size;
use crate::{Structure, library};

/// The greatest callee, in instructions, that is inlined anywhere, since a call is about as large.
const TINY: usize = 10;
/// The greatest where the call is not known to repeat.
const SMALL: usize = 24;
/// The greatest where a loop in a caller further up may repeat the call.
const REPEATED: usize = 70;
/// The greatest in a loop.
const IN_LOOP: usize = 160;
/// The greatest that has no other call, and so leaves nothing behind.
const ONLY_CALL: usize = 1200;
/// The same where the caller is the library's. Each caller optimises its callees' code again, and
/// the library's chains of calls are long.
const ONLY_CALL_IN_LIBRARY: usize = 100;
/// The greatest that is copied into itself, once.
const RECURSIVE: usize = 48;

/// A caller may grow by this much, or by its own size if that is more.
const GROWTH: usize = 2000;
/// Past this size a caller takes only tiny callees, whatever the source asks.
const HUGE: usize = 50_000;

/// The most stack that inlining may add to a function that may recurse, and to any other.
const RECURSIVE_FRAME_BYTES: u64 = 256;
const FRAME_BYTES: u64 = 16 * 1024;

/// What matters about a callee.
#[derive(Clone, Copy)]
struct Profile {
    size: usize,
    frame_bytes: u64,
}

impl Profile {
    fn new(module: &Module, function: &Function) -> Option<Self> {
        let frame_bytes = function.slots.values().map(|object| u64::from(object.size)).sum();
        (function.attributes.inlining != Inlining::Never && can_inline(function))
            .then(|| Self { size: function_size(module, function), frame_bytes })
    }
}

pub(crate) struct Inliner<'a> {
    graph: &'a CallGraph,
    /// Whether constants have had their chance to reach the calls that `library` expands.
    is_last_round: bool,
    /// The functions that a loop or a recursion may call.
    repeated: EntitySet<Symbol>,
    /// The functions that have been optimised and may be inlined.
    profiles: SecondaryMap<Symbol, Option<Profile>>,
}

/// Each direct call, with its block and position.
fn direct_calls(function: &Function) -> impl Iterator<Item = (Block, usize, Symbol, &Call)> {
    function.blocks.iter().flat_map(|(block, data)| {
        data.insts.iter().enumerate().filter_map(move |(position, inst)| match &inst.kind {
            InstKind::Call(call) => Some((block, position, call.direct()?, call)),
            _ => None,
        })
    })
}

impl<'a> Inliner<'a> {
    pub fn new(module: &Module, graph: &'a CallGraph, is_last_round: bool) -> Self {
        let mut repeated = EntitySet::new();
        for &symbol in graph.components().iter().rev().flatten() {
            let function = module.function(symbol).expect("the graph holds functions");
            if graph.is_recursive(symbol)
                || graph.is_address_taken(symbol) && module.entry != Some(symbol)
            {
                repeated.insert(symbol);
            }
            if repeated.contains(symbol) {
                repeated.extend(graph.callees(symbol).iter().copied());
            } else if crate::loops::has_cycles(function) {
                let loops = Structure::new(function).loops;
                let in_loops = direct_calls(function).filter(|call| loops.depth(call.0) > 0);
                repeated.extend(in_loops.map(|(_, _, callee, _)| callee));
            }
        }
        Self { graph, is_last_round, repeated, profiles: SecondaryMap::new() }
    }

    /// Notes that `function` has been optimised, so that its callers may inline it.
    pub fn offer(&mut self, module: &Module, symbol: Symbol, function: &Function) {
        if self.is_last_round || library::builtin(module, symbol).is_none() {
            self.profiles[symbol] = Profile::new(module, function);
        }
    }

    /// The greatest size at which to inline `callee` at a call that `depth` loops hold.
    fn limit(
        &self,
        module: &Module,
        caller: Symbol,
        callee: &Function,
        call: &Call,
        depth: u32,
    ) -> usize {
        // The library marks what it wants inlined. The rest of it is in every program, hot or not.
        let is_modest = module.is_library(caller);
        let usual = match depth {
            1.. if !is_modest => IN_LOOP,
            1.. => REPEATED / 2,
            0 if !is_modest && self.repeated.contains(caller) => REPEATED,
            0 => SMALL,
        };
        let constants = call.arguments.iter().filter(|argument| argument.value().is_none()).count();
        let usual = usual + usual * constants.min(2) / 4;
        match callee.attributes.inlining {
            Inlining::Always => usize::MAX,
            Inlining::Hinted => 2 * usual,
            _ => usual,
        }
    }

    /// Inlines the calls of `function` that are worth it, and says whether there were any.
    pub fn inline_into(&self, module: &Module, symbol: Symbol, function: &mut Function) -> bool {
        let offered = direct_calls(function).filter_map(|(block, position, callee, call)| {
            Some((block, position, callee, call, self.profiles[callee]?))
        });
        let mut candidates: Vec<_> = offered.collect();
        if candidates.is_empty() {
            return false;
        }
        let loops = Structure::new(function).loops;
        candidates.sort_by_key(|&(block, .., profile)| {
            (std::cmp::Reverse(loops.depth(block)), profile.size)
        });
        let mut size = function_size(module, function);
        let greatest = size + size.max(GROWTH);
        let may_recurse = self.graph.is_recursive(symbol);
        let mut frame_room = if may_recurse { RECURSIVE_FRAME_BYTES } else { FRAME_BYTES };
        let mut chosen = Vec::new();
        for (block, position, target, call, profile) in candidates {
            let callee = module.function(target).expect("only functions are offered");
            let data = &function.blocks[block];
            let is_cold = matches!(data.terminator, Terminator::Unreachable);
            let is_only_call =
                self.graph.call_count(target) == 1 && !self.graph.is_address_taken(target);
            let is_demanded = callee.attributes.inlining == Inlining::Always;
            let limit = match self.limit(module, symbol, callee, call, loops.depth(block)) {
                _ if size > HUGE => TINY,
                limit if is_demanded => limit,
                _ if is_cold || size + profile.size > greatest => TINY,
                limit if is_only_call && module.is_library(symbol) => {
                    limit.max(ONLY_CALL_IN_LIBRARY)
                }
                _ if is_only_call => ONLY_CALL,
                limit => limit,
            };
            if profile.size <= limit
                && (is_demanded || profile.frame_bytes <= frame_room)
                && call_matches(function, &data.insts[position], callee)
            {
                size += profile.size;
                frame_room = frame_room.saturating_sub(profile.frame_bytes);
                chosen.push((block, position, callee));
            }
        }
        inline_all(function, chosen)
    }

    /// Inlines a small recursive function into itself, which halves its calls.
    pub fn unfold_recursion(
        &self,
        module: &Module,
        symbol: Symbol,
        function: &mut Function,
    ) -> bool {
        let is_small = |profile: Profile| profile.size <= RECURSIVE && profile.frame_bytes == 0;
        if !self.graph.is_recursive(symbol) || !Profile::new(module, function).is_some_and(is_small)
        {
            return false;
        }
        let original = function.clone();
        let calls = direct_calls(&original).filter(|&(block, position, callee, _)| {
            callee == symbol
                && call_matches(&original, &original.blocks[block].insts[position], &original)
        });
        inline_all(
            function,
            calls.map(|(block, position, ..)| (block, position, &original)).collect(),
        )
    }
}

fn inline_all(function: &mut Function, mut calls: Vec<(Block, usize, &Function)>) -> bool {
    calls.sort_unstable_by_key(|&(block, position, _)| std::cmp::Reverse((block, position)));
    calls
        .iter()
        .for_each(|&(block, position, callee)| _ = inline_call(function, block, position, callee));
    !calls.is_empty()
}
