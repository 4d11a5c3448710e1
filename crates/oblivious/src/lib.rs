//! `--oblivious`: rewrites a linked program so that the instructions it runs, and the addresses it
//! touches, are the same for all inputs of one length. This crate knows no offsets.
//!
//! Input is *secret*, and so is all that depends on it; the rest is *public*. Both sides of a secret
//! branch run, each under a *guard*: a secret 1 or 0 that says whether the source would be there.
//! Public values are computed as usual on both sides, so public branches and loops stay.
//!
//! 1. Before linking, `library` puts in versions of library functions that suit secrets.
//! 2. `normalise` gives each function two-way branches, one return, and loops of one shape.
//! 3. The crate `pointers` finds each path of calls, and what each value and each access may be.
//! 4. `secrecy` finds what is secret, in an *instance* of each function for each path. For each, a
//!    `plan` orders the sides of secret branches.
//! 5. `bounds` finds what ends each loop that has a secret exit.
//! 6. `placement` sends to public memory the values that branches and addresses depend on.
//! 7. `emit` writes the instances anew, with selects, guarded stores and storms, or refuses.
//! 8. If it refuses a recursion, `recursion` makes that a loop, and all starts again from step 2.
//!    `jumps` does the like for `longjmp`.
//! 9. For `--unroll`, `unroll` then runs the public part at compile time.
//!
//! None of this is trusted. The checker proves the final code oblivious from that code alone.

mod bounds;
mod describe;
mod emit;
mod jumps;
mod library;
mod model;
mod normalise;
mod placement;
mod plan;
mod recursion;
mod refusal;
mod secrecy;
mod unroll;

use fxa_ir::{Location, Module, Runner};
use fxa_pointers::Analysis;

pub use crate::bounds::Basis;
pub use crate::library::{Overlay, expand_calls, reveals};
use crate::model::Primitives;
use crate::placement::Placement;
use crate::recursion::Cycle;
pub use crate::refusal::{Problem, Refusal, Step};
use crate::secrecy::{Overruns, Secrets};
pub use crate::unroll::unroll;

fxa_ir::passes! {
    JUMPS = Required "oblivious-jumps";
    RECURSION = Required "oblivious-recursion";
    NORMALISE = Required "oblivious-normalise";
    POINTERS = Required "oblivious-pointers";
    SECRECY = Required "oblivious-secrecy";
    BOUNDS = Required "oblivious-bounds";
    PLACEMENT = Required "oblivious-placement";
    EMIT = Required "oblivious-emit";
}

/// How to transform a program.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Whether [`unroll`] is to follow. The input's length is then secret, and nothing is revealed.
    pub unroll: bool,
    /// A storm over no more entries than this is straight code, and not a loop.
    pub straight_storms: u32,
    /// The bound of each loop that has none of its own.
    pub default_bound: Option<u32>,
}

/// A loop that runs on, or a storm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cost {
    /// Which.
    pub subject: Subject,
    /// Its turns or its places, if that is a constant.
    pub most: Option<u64>,
    /// Where, in the user's own code if that led there.
    pub location: Location,
    /// The library function called there, if it lies within that.
    pub within: Option<String>,
    /// Where its own code is.
    pub code: Location,
}

/// What a [`Cost`] is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A loop that a secret may leave.
    Loop {
        /// What ends it.
        basis: Basis,
        /// Whether that is so far off that the user cannot have meant it.
        is_excessive: bool,
    },
    /// An access at a secret address.
    Storm,
}

/// Transforms a program that was linked with an [`Overlay`], and whose locals have been promoted.
pub fn transform(
    module: &mut Module,
    options: Options,
    runner: &Runner,
) -> Result<Vec<Cost>, Vec<Refusal>> {
    loop {
        let mut attempt = module.clone();
        let refusals = match transform_once(&mut attempt, options, runner) {
            Ok(costs) => {
                *module = attempt;
                return Ok(costs);
            }
            Err(refusals) => refusals,
        };
        // Each round removes the jumps or a cycle of calls, so this ends.
        if refusals.iter().any(|refusal| refusal.problem == Problem::Jump) {
            match runner.try_on_module(JUMPS, module, |it| jumps::lower(it).then_some(()).ok_or(()))
            {
                Ok(()) => continue,
                Err(()) => return Err(refusals),
            }
        }
        let mut recursions = refusals
            .iter()
            .filter(|it| matches!(it.problem, Problem::Recursion | Problem::RecursiveLocal));
        let found = recursions.find_map(|refusal| {
            let cycle = Cycle::around(module, refusal.function)?;
            Some((recursion::depth_of(module, &cycle, options)?, cycle))
        });
        let Some((depth, cycle)) = found else { return Err(refusals) };
        runner.on_module(RECURSION, module, |module| recursion::flatten(module, &cycle, depth));
    }
}

fn transform_once(
    module: &mut Module,
    options: Options,
    runner: &Runner,
) -> Result<Vec<Cost>, Vec<Refusal>> {
    let bodies = runner.on_module(NORMALISE, module, normalise::normalise);
    let pointers =
        runner.time(POINTERS, || Analysis::run(module, &Primitives::new(module, options)));
    runner.print(POINTERS, None, || pointers.describe(module));
    let secrets = |overruns| {
        runner.time(SECRECY, || {
            Secrets::new(module, &bodies, &pointers, options, overruns).solved(module)
        })
    };

    // A secret store that may run past a member array makes the other members secret. That is always
    // right, so it is tried first. But it would ruin a struct with a buffer and a count, so where it
    // makes more of the user's branches and addresses secret, they stay public and are checked.
    let spread = secrets(Overruns::Spread);
    let checked = spread.has_overruns.then(|| secrets(Overruns::Checked));
    let is_no_worse = checked.as_ref().is_none_or(|checked| spread.burden() <= checked.burden());
    let mut refusals = Vec::new();
    for secrets in is_no_worse.then_some(&spread).into_iter().chain(&checked) {
        let mut attempt = module.clone();
        match rewrite(&mut attempt, secrets, runner) {
            Ok(costs) => {
                *module = attempt;
                return Ok(costs);
            }
            Err(found) => refusals = found,
        }
    }
    Err(refusals)
}

fn rewrite(
    module: &mut Module,
    secrets: &Secrets,
    runner: &Runner,
) -> Result<Vec<Cost>, Vec<Refusal>> {
    if let Some(refusal) = secrets.unsupported(module) {
        return Err(vec![refusal]);
    }
    runner.print(SECRECY, None, || describe::secrets(module, secrets));
    let bounds = runner.time(BOUNDS, || bounds::find(secrets));
    runner.print(BOUNDS, None, || describe::bounds(module, secrets, &bounds));
    let placement = runner.time(PLACEMENT, || Placement::new(module, secrets, &bounds));
    runner.print(PLACEMENT, None, || describe::placement(module, secrets, &placement));
    runner.try_on_module(EMIT, module, |module| {
        let costs = emit::emit(module, secrets, &bounds, &placement)?;
        fxa_optimiser::promote_locals(module);
        Ok(costs)
    })
}
