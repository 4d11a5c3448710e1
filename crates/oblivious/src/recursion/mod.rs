//! Recursion that a secret decides, as a loop.
//!
//! Running both sides of each branch to a depth would cost 2 to that depth for a function that calls
//! itself twice. So the functions of a cycle become one loop with a stack of its own, which does one
//! step of the source in each turn: from a function's start, or from the return of a call, to the next
//! call or return. The loop is then made oblivious like any other, and costs as many turns as the
//! source makes calls.
//!
//! A last call needs no frame, so a cycle that has only those is a plain loop.

mod cycle;
mod depth;
mod machine;

use fxa_ir::{Definition, Module, Symbol};

pub use self::cycle::Cycle;
pub use self::depth::depth_of;
use self::machine::Machine;

/// How deep a recursion may go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// It may be this many calls deep, and make about this many from each place that calls.
    Given(u32),
    /// It is known to be no deeper than this, and may make every call that that allows.
    Found(u32),
    /// No call returns. That is another program, but its loop turns as often as this one goes deep.
    Descent,
}

/// Gives each function of `cycle` a body that calls none of them.
pub fn flatten(module: &mut Module, cycle: &Cycle, depth: Depth) {
    let primitives = machine::Primitives::declare(module);
    let flat =
        |&symbol: &Symbol| (symbol, Machine::build(module, cycle, symbol, depth, primitives));
    for (symbol, function) in Vec::from_iter(cycle.members.iter().map(flat)) {
        module.symbols[symbol].definition = Definition::Function(function.into());
    }
}
