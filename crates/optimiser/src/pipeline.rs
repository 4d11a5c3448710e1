//! The order of the passes.

use fxa_ir::{Definition, Function, Module, Symbol, adapt_calls};

use crate::calls::{Inliner, loop_tail_calls, trim_signatures};
use crate::edit::{is_reentered, renumber};
use crate::facts::{Facts, Summary};
use crate::{
    CallGraph, bytes, choices, clean_cfg, finish, loops, memory, number, promote, remove_dead_code,
    thread,
};

/// Optimises the whole program.
pub(crate) fn optimise(module: &mut Module) {
    for data in module.symbols.values_mut() {
        match &mut data.definition {
            Definition::Data(data) => data.relocations.sort_by_key(|held| held.position),
            Definition::Function(function) => _ = clean_cfg(function),
            _ => {}
        }
    }
    round(module, Round::Scalars);
    let summary = round(module, Round::Loops);
    for &symbol in CallGraph::new(module).components().iter().flatten() {
        with_passes(module, &summary, symbol, |passes| passes.finish());
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    Scalars,
    Loops,
}

/// Learns what it can of the whole program, then optimises each function after those it calls.
fn round(module: &mut Module, round: Round) -> Summary {
    trim_signatures(module, &CallGraph::new(module));
    // A constant argument may have made a call direct.
    adapt_calls(module);
    let graph = CallGraph::new(module);
    let summary = Summary::new(module, &graph);
    let mut inliner = Inliner::new(module, &graph, round == Round::Loops);
    for &symbol in graph.components().iter().flatten() {
        with_passes(module, &summary, symbol, |passes| {
            passes.run("inlining", |f, facts| inliner.inline_into(facts.module, symbol, f));
            passes.scalars();
            if graph.is_recursive(symbol) {
                passes.run("tail calls", |f, _| loop_tail_calls(f, symbol));
            }
            if round == Round::Loops {
                if passes
                    .run("unfolding", |f, facts| inliner.unfold_recursion(facts.module, symbol, f))
                {
                    passes.scalars();
                }
                passes.loops();
            }
        });
        inliner.offer(module, symbol, module.function(symbol).expect("it is code"));
    }
    adapt_calls(module);
    summary
}

/// Lends a function to `work`, unless `longjmp` may enter it: no pass can see those edges.
fn with_passes(
    module: &mut Module,
    summary: &Summary,
    symbol: Symbol,
    work: impl FnOnce(&mut Passes),
) {
    let Some(function) = module.function_mut(symbol).filter(|f| !is_reentered(f)) else { return };
    let stand_in = Function::new(Default::default(), function.location);
    let mut function = std::mem::replace(function, stand_in);
    let facts = Facts { module, summary };
    work(&mut Passes { function: &mut function, facts, symbol });
    renumber(&mut function);
    *module.function_mut(symbol).expect("it is code") = function;
}

/// A function whose blocks, between passes, are all reachable and in reverse postorder.
struct Passes<'a> {
    function: &'a mut Function,
    facts: Facts<'a>,
    symbol: Symbol,
}

impl Passes<'_> {
    /// Runs a pass, and tidies up if it says that it changed anything.
    fn run(&mut self, name: &str, pass: impl FnOnce(&mut Function, &Facts) -> bool) -> bool {
        let changed = pass(self.function, &self.facts);
        if changed {
            clean_cfg(self.function);
        }
        if cfg!(debug_assertions)
            && let Err(problem) = fxa_ir::verify_function(self.facts.module, self.function)
        {
            let symbol = &self.facts.module.symbols[self.symbol].name;
            panic!("{name} broke `{symbol}`: {problem}\n{}", self.function);
        }
        changed
    }

    fn sweep(&mut self) {
        self.run("dead code", |f, _| remove_dead_code(f));
    }

    fn simplify(&mut self) {
        self.run("value numbering", number::number_values);
        self.sweep();
    }

    /// Passes that feed each other, until they stop or have had a few turns.
    fn scalars(&mut self) {
        const MAX_TURNS: usize = 3;
        self.simplify();
        for _ in 0..MAX_TURNS {
            let changed = self.run("scalar replacement", |f, _| promote::promote(f))
                | self.run("load forwarding", memory::forward_loads)
                | self.run("jump threading", |f, facts| thread::thread_jumps(f, facts.module));
            if !changed {
                break;
            }
            self.simplify();
        }
        if self.run("dead stores", memory::remove_dead_stores) {
            self.sweep();
        }
    }

    fn straighten(&mut self) {
        const MAX_NESTING: usize = 3;
        let mut changed = self.run("range tests", |f, _| choices::merge_range_tests(f));
        for _ in 0..MAX_NESTING {
            if !self.run("if-conversion", |f, _| choices::convert_to_selects(f)) {
                break;
            }
            changed = true;
        }
        if changed | self.run("byte idioms", |f, _| bytes::combine_bytes(f)) {
            self.simplify();
        }
    }

    fn loops(&mut self) {
        const MAX_UNROLLED_NESTING: usize = 2;
        self.straighten();
        if !loops::has_cycles(self.function) {
            return;
        }
        if self.run("rotation", |f, facts| loops::rotate_loops(f, facts.module)) {
            self.simplify();
        }
        for _ in 0..MAX_UNROLLED_NESTING {
            if !self.run("unrolling", |f, facts| loops::unroll_loops(f, facts.module)) {
                break;
            }
            self.scalars();
            self.straighten();
        }
        self.run("hoisting", |f, facts| loops::hoist_invariants(f, facts, true));
        self.run("promotion in loops", loops::promote_in_loops);
        self.scalars();
        self.straighten();
        if self.run("idle loops", |f, _| loops::remove_idle_loops(f)) {
            self.sweep();
        }
        clean_cfg(self.function);
    }

    fn finish(&mut self) {
        if self.run("lowering", |f, _| finish::lower_indexing(f)) {
            self.simplify();
        }
        if loops::has_cycles(self.function) {
            self.run("hoisting", |f, facts| loops::hoist_invariants(f, facts, false));
            self.run("strength reduction", |f, _| loops::reduce_strength(f));
            self.simplify();
        }
        self.run("sinking", |f, _| finish::sink_arithmetic(f));
        clean_cfg(self.function);
    }
}
