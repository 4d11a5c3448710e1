//! The paper's schemes for objects in memory. This crate decides which objects get them, and turns
//! each access to those into storms. The offsets themselves are planned later.
//!
//! A storm names every word that it may touch, so each access must have known targets:
//!
//! 1. `objects` lists the program's own objects.
//! 2. `analysis` follows `pointers` to them, and their `positions` within, through a copy of each
//!    function for each set of objects that it is given.
//! 3. `verdict` leaves in keyed memory any object that some access cannot storm, and says why.
//! 4. `rewrite` makes the copies, gives each protected local a static home, and has `expand`
//!    replace the accesses. `stripes` says which words share an offset.

mod analysis;
mod expand;
mod objects;
mod pointers;
mod positions;
mod report;
mod rewrite;
mod stripes;
mod verdict;

use fxa_ir::Module;

use crate::analysis::Analysis;
use crate::objects::Objects;
pub use crate::report::{Finding, ObjectReport, Outcome, Reason};

/// How the words of a protected object share offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// They do not.
    Entry,
    /// The entries of an array do, field by field.
    Shared,
}

/// What to protect.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The scheme for every object, or `None` for only those that demand one.
    pub scheme: Option<Scheme>,
    /// The most words that a protected object may have.
    pub storm_limit: u32,
}

/// Protects what it can of a linked program whose locals have been promoted, and reports on each of
/// the program's own objects.
pub fn protect(module: &mut Module, options: Options) -> Vec<ObjectReport> {
    let mut objects = Objects::list(module, options);
    let heap = report::heap_objects(module, options);
    if objects.any_protected() {
        let analysis = loop {
            let analysis = Analysis::run(module, &mut objects);
            // Fewer objects to follow means fewer copies of functions, so go again without them.
            if !verdict::decide(module, &analysis, &mut objects) {
                break analysis;
            }
        };
        rewrite::rewrite(module, &analysis, &mut objects);
    }
    report::describe(&objects).chain(heap).collect()
}
