//! The order of the passes.

use fxa_ir::{Definition, Function, Module, Pass, Runner, Symbol, adapt_calls};

use crate::calls::{Inliner, loop_tail_calls, trim_signatures};
use crate::edit::{is_reentered, renumber};
use crate::facts::{Facts, Summary};
use crate::{
    CallGraph, bytes, choices, clean_cfg, finish, loops, memory, number, promote, remove_dead_code,
    thread,
};

fxa_ir::passes! {
    DROP_CONVERSIONS = Optional "drop-conversions";
    TRIM_SIGNATURES = Optional "trim-signatures";
    FACTS = Analysis "facts";
    INLINE = Optional "inline";
    NUMBER_VALUES = Optional "number-values";
    DEAD_CODE = Optional "dead-code";
    PROMOTE = Optional "promote";
    FORWARD_LOADS = Optional "forward-loads";
    THREAD_JUMPS = Optional "thread-jumps";
    DEAD_STORES = Optional "dead-stores";
    TAIL_CALLS = Optional "tail-calls";
    UNFOLD_RECURSION = Optional "unfold-recursion";
    RANGE_TESTS = Optional "range-tests";
    IF_CONVERT = Optional "if-convert";
    COMBINE_BYTES = Optional "combine-bytes";
    ROTATE_LOOPS = Optional "rotate-loops";
    UNROLL_LOOPS = Optional "unroll-loops";
    HOIST = Optional "hoist";
    PROMOTE_IN_LOOPS = Optional "promote-in-loops";
    IDLE_LOOPS = Optional "idle-loops";
    LOWER_INDEXING = Optional "lower-indexing";
    REDUCE_STRENGTH = Optional "reduce-strength";
    SINK = Optional "sink";
}

/// Optimises the whole program.
pub(crate) fn optimise(module: &mut Module, runner: &Runner) {
    for data in module.symbols.values_mut() {
        match &mut data.definition {
            Definition::Data(data) => data.relocations.sort_by_key(|held| held.position),
            Definition::Function(function) => _ = clean_cfg(function),
            _ => {}
        }
    }
    round(module, Round::Scalars, runner);
    let summary = round(module, Round::Loops, runner);
    for &symbol in CallGraph::new(module).components().iter().flatten() {
        with_passes(module, &summary, symbol, runner, |passes| passes.finish());
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    Scalars,
    Loops,
}

/// Learns what it can of the whole program, then optimises each function after those it calls.
fn round(module: &mut Module, round: Round, runner: &Runner) -> Summary {
    runner.on_module(TRIM_SIGNATURES, module, |module| {
        trim_signatures(module, &CallGraph::new(module), |name| {
            runner.admits(TRIM_SIGNATURES, name)
        });
        // A constant argument may have made a call direct.
        adapt_calls(module);
    });
    let graph = CallGraph::new(module);
    let summary = runner.time(FACTS, || Summary::new(module, &graph));
    let mut inliner = Inliner::new(module, &graph, round == Round::Loops);
    for &symbol in graph.components().iter().flatten() {
        with_passes(module, &summary, symbol, runner, |passes| {
            passes.run(INLINE, |f, facts| inliner.inline_into(facts.module, symbol, f));
            passes.scalars();
            if graph.is_recursive(symbol) {
                passes.run(TAIL_CALLS, |f, _| loop_tail_calls(f, symbol));
            }
            if round == Round::Loops {
                if passes.run(UNFOLD_RECURSION, |f, facts| {
                    inliner.unfold_recursion(facts.module, symbol, f)
                }) {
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
    runner: &Runner,
    work: impl FnOnce(&mut Passes),
) {
    let Some(function) = module.function_mut(symbol).filter(|f| !is_reentered(f)) else { return };
    let stand_in = Function::new(Default::default(), function.location);
    let mut function = std::mem::replace(function, stand_in);
    let facts = Facts { module, summary };
    work(&mut Passes { function: &mut function, facts, symbol, runner });
    renumber(&mut function);
    *module.function_mut(symbol).expect("it is code") = function;
}

/// A function whose blocks, between passes, are all reachable and in reverse postorder.
struct Passes<'a> {
    function: &'a mut Function,
    facts: Facts<'a>,
    symbol: Symbol,
    runner: &'a Runner,
}

impl Passes<'_> {
    /// Runs a pass, and tidies up if it says that it changed anything.
    fn run(&mut self, pass: Pass, work: impl FnOnce(&mut Function, &Facts) -> bool) -> bool {
        self.runner.on_function(pass, self.facts.module, self.symbol, self.function, |function| {
            let changed = work(function, &self.facts);
            if changed {
                clean_cfg(function);
            }
            changed
        })
    }

    fn sweep(&mut self) {
        self.run(DEAD_CODE, |f, _| remove_dead_code(f));
    }

    fn simplify(&mut self) {
        self.run(NUMBER_VALUES, number::number_values);
        self.sweep();
    }

    /// Passes that feed each other, until they stop or have had a few turns.
    fn scalars(&mut self) {
        const MAX_TURNS: usize = 3;
        self.simplify();
        for _ in 0..MAX_TURNS {
            let changed = self.run(PROMOTE, |f, _| promote::promote(f))
                | self.run(FORWARD_LOADS, memory::forward_loads)
                | self.run(THREAD_JUMPS, |f, facts| thread::thread_jumps(f, facts.module));
            if !changed {
                break;
            }
            self.simplify();
        }
        if self.run(DEAD_STORES, memory::remove_dead_stores) {
            self.sweep();
        }
    }

    fn straighten(&mut self) {
        const MAX_NESTING: usize = 3;
        let mut changed = self.run(RANGE_TESTS, |f, _| choices::merge_range_tests(f));
        for _ in 0..MAX_NESTING {
            if !self.run(IF_CONVERT, |f, _| choices::convert_to_selects(f)) {
                break;
            }
            changed = true;
        }
        if changed | self.run(COMBINE_BYTES, |f, _| bytes::combine_bytes(f)) {
            self.simplify();
        }
    }

    fn loops(&mut self) {
        const MAX_UNROLLED_NESTING: usize = 2;
        self.straighten();
        if !loops::has_cycles(self.function) {
            return;
        }
        if self.run(ROTATE_LOOPS, |f, facts| loops::rotate_loops(f, facts.module)) {
            self.simplify();
        }
        for _ in 0..MAX_UNROLLED_NESTING {
            if !self.run(UNROLL_LOOPS, |f, facts| loops::unroll_loops(f, facts.module)) {
                break;
            }
            self.scalars();
            self.straighten();
        }
        self.run(HOIST, |f, facts| loops::hoist_invariants(f, facts, true));
        self.run(PROMOTE_IN_LOOPS, loops::promote_in_loops);
        self.scalars();
        self.straighten();
        if self.run(IDLE_LOOPS, |f, _| loops::remove_idle_loops(f)) {
            self.sweep();
        }
        clean_cfg(self.function);
    }

    fn finish(&mut self) {
        if self.run(LOWER_INDEXING, |f, _| finish::lower_indexing(f)) {
            self.simplify();
        }
        if loops::has_cycles(self.function) {
            self.run(HOIST, |f, facts| loops::hoist_invariants(f, facts, false));
            self.run(REDUCE_STRENGTH, |f, _| loops::reduce_strength(f));
            self.simplify();
        }
        self.run(SINK, |f, _| finish::sink_arithmetic(f));
        clean_cfg(self.function);
    }
}
