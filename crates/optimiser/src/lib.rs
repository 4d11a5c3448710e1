//! The optimiser, which works on a linked program before its offsets are planned. It knows no offsets.

mod clean;
mod dead;
mod edit;
mod fold;
mod promote;
mod ssa;

use fxa_ir::Module;

pub use clean::clean_cfg;
pub use dead::remove_dead_code;
pub use edit::Substitution;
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
/// the code that constant conditions rule out. Every level needs it, since only a value gets a new
/// offset at each write.
pub fn prepare(module: &mut Module) {
    for symbol in module.symbols.keys() {
        if let Some(function) = module.function_mut(symbol) {
            promote::promote_all(function);
            edit::renumber(function);
        }
    }
    debug_assert_eq!(fxa_ir::verify(module), Ok(()));
}

/// Optimises a linked program that [`prepare`] has seen.
pub fn optimise(module: &mut Module, level: Level) {
    if level == Level::Full {
        prepare(module);
    }
}
