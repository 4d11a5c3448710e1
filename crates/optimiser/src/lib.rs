//! The optimiser, which works on a linked program before its offsets are planned. It knows no offsets.
//!
//! [`prepare`] runs at every level. [`optimise`] is built around what things cost on FxA: each access
//! to memory, spills included, pays a cache check of about five host instructions; each call spills
//! every live value; and a conditional branch is four instructions. So it removes accesses first,
//! inlines generously, and never trades cheap arithmetic for a register that may spill.
//!
//! It makes two rounds of the call graph, callees first. Each round starts with the whole program:
//!
//! | Pass | Does | Why |
//! |---|---|---|
//! | `trim-signatures`: `calls::arguments` | drops constant and unused parameters, and unused results | an array passed by address becomes a known object |
//! | `facts` | finds the globals that never escape, change or are read, and what each call touches | alias analysis uses no types, so it needs these |
//!
//! Then each function gets the scalar passes, which feed each other:
//!
//! | Pass | Does | Why |
//! |---|---|---|
//! | `inline`, `unfold-recursion`: `calls::policy` | inlines, within a bound on growth | calls are dear, and hide addresses |
//! | `number-values`: `number`, `algebra`, `library` | propagates constants, simplifies, reuses values, decides branches, expands small `memcpy`s | one walk finds more than each would alone |
//! | `promote` | replaces stack objects by values | inlining brings their addresses back in sight |
//! | `forward-loads`: `memory::forward` | reuses what was stored or loaded, across joins and turns of a loop | fewer loads |
//! | `thread-jumps`: `thread` | sends an edge past the branch that it settles | inlined tests return flags that are tested again |
//! | `dead-stores`: `memory::overwritten` | removes dead stores | fewer stores |
//! | `tail-calls`: `calls::tail` | makes a loop of a last call to itself | fewer calls |
//! | `dead-code`: `dead` | removes dead code and parameters, as `clean` does blocks | after every pass, so that none need |
//!
//! The second round adds the passes that would hide something from the first:
//!
//! | Pass | Does | Why |
//! |---|---|---|
//! | `if-convert`, `range-tests`: `choices` | makes selects of short `if`s, and one test of a range | fewer branches |
//! | `combine-bytes`: `bytes` | finds byte swaps, and words moved a byte at a time | one access for four |
//! | `rotate-loops`: `loops::rotate` | moves the test to the bottom | saves a jump, and makes the body certain |
//! | `unroll-loops`: `loops::unroll` | unrolls small constant loops whole | their indices become constants |
//! | `hoist`: `loops::hoist` | moves invariants out | as far as the registers allow |
//! | `promote-in-loops`: `loops::registers` | keeps memory that a loop rewrites in a value | no accesses in the loop |
//! | `idle-loops`: `loops::idle` | removes loops that only count | the other passes leave them behind |
//!
//! Last, `lower-indexing` makes each `Index` plain arithmetic, which is numbered and hoisted again.
//! `reduce-strength` makes a running pointer of it, and `sink` moves arithmetic to the branch that
//! needs it. Those are in `finish` and `loops::induction`.
//!
//! Every pass takes nearly linear time and none recurses over the program. Arithmetic wraps, and only
//! memory faults. A function that calls `setjmp` is left as it is.
//!
//! The tables give each pass's name for the `-Z` options, and then its module.

mod algebra;
mod bytes;
mod calls;
mod choices;
mod clean;
mod dead;
mod duplicate;
mod edit;
mod facts;
mod finish;
mod fold;
mod formats;
mod library;
mod loops;
mod memory;
mod number;
mod pipeline;
mod promote;
mod ssa;
mod thread;

use fxa_ir::{Module, Runner};

pub use calls::{CallGraph, can_inline, inline_call};
pub use clean::clean_cfg;
pub use dead::remove_dead_code;
pub use duplicate::Duplicator;
pub use edit::Substitution;
pub use loops::{Loop, Loops, Structure};
use pipeline::DROP_CONVERSIONS;
pub use pipeline::PASSES;
pub use ssa::{Unwritten, Variable, Variables};

/// How hard to optimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// `-O0`: leave the program as [`prepare`] left it.
    None,
    /// `-O2`: every pass.
    Full,
}

/// Moves every local whose address does not escape out of memory and into SSA values, and removes
/// the code that constant conditions and constant formats rule out. Every level needs it, since only
/// a value gets a new offset at each write.
pub fn prepare(module: &mut Module, runner: &Runner) {
    runner.on_module(DROP_CONVERSIONS, module, |module| {
        formats::drop_unused_conversions(module, |name| runner.admits(DROP_CONVERSIONS, name));
    });
    promote_locals(module);
}

/// The part of [`prepare`] that may be done again, after the library's functions have been copied.
pub fn promote_locals(module: &mut Module) {
    for symbol in module.symbols.keys() {
        if let Some(function) = module.function_mut(symbol) {
            promote::promote_all(function);
            edit::renumber(function);
        }
    }
    // A pointer that became a value may have made a call direct.
    fxa_ir::adapt_calls(module);
}

/// Optimises a linked program that [`prepare`] has seen.
pub fn optimise(module: &mut Module, level: Level, runner: &Runner) {
    if level == Level::Full {
        pipeline::optimise(module, runner);
    }
}
