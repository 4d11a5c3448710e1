//! `--oblivious`: rewrites a linked program so that the instructions it runs, and the addresses it
//! touches, are the same for all inputs of one length. This crate knows no offsets.
//!
//! Input is *secret*, and so is all that depends on it; the rest is *public*. Both sides of a secret
//! branch run, each under a *guard*: a secret 1 or 0 that says whether the source would be there.
//! Public values are computed as usual on both sides, so public branches and loops stay.
//!
//! 1. Before linking, `library` puts in versions of library functions that suit secrets.
//! 2. `normalise` gives each function two-way branches, one return, and loops of one shape.
//! 3. `analysis` finds what is secret and what each pointer may point to, in an *instance* of each
//!    function for each path of calls. For each, a `plan` orders the sides of secret branches, and
//!    `limit` finds what ends each loop that has a secret exit.
//! 4. `emit` writes the instances anew, with selects, guarded stores and storms, or refuses.
//! 5. `reveals` drops the declarations of public values that no branch or address needs.
//! 6. For `--unroll`, `unroll` then runs the public part at compile time.

mod analysis;
mod emit;
mod library;
mod limit;
mod normalise;
mod plan;
mod refusal;
mod reveals;
mod unroll;

use fxa_ir::Module;

pub use crate::library::{Overlay, expand_calls};
pub use crate::refusal::{Problem, Refusal, Step};
pub use crate::reveals::drop_unneeded_reveals;
pub use crate::unroll::unroll;

/// How to transform a program.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Whether [`unroll`] is to follow. The input's length is then secret, and nothing is revealed.
    pub unroll: bool,
    /// A storm over no more entries than this is straight code, and not a loop.
    pub straight_storms: u32,
}

/// Transforms a program that was linked with an [`Overlay`], and whose locals have been promoted.
pub fn transform(module: &mut Module, options: Options) -> Result<(), Vec<Refusal>> {
    let analysis = analysis::Analysis::run(module, options)?;
    emit::emit(module, &analysis, options)?;
    fxa_optimiser::promote_locals(module);
    drop_unneeded_reveals(module);
    Ok(())
}
