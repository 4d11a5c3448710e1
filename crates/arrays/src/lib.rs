//! The paper's schemes for objects in memory. This crate decides which objects get them, and turns
//! each access to those into storms. The offsets themselves are planned later.
//!
//! A storm names every word that it may touch, so each access must have known targets:
//!
//! 1. `candidates` lists the program's own objects.
//! 2. The crate `pointers` follows the pointers to them, through a copy of each function for each
//!    set of objects that it is given. So `sum(a)` storms only `a`, and `strlen` can serve a
//!    protected array and the heap in one program.
//! 3. `verdict` leaves in keyed memory any object that some access cannot storm, and says why.
//! 4. `rewrite` makes the copies, gives each protected local a static home, and has the crate `storms`
//!    replace the accesses. `stripes` says which words share an offset.

mod callers;
mod candidates;
mod report;
mod rewrite;
mod stripes;
mod verdict;

use fxa_ir::{Module, Runner};
use fxa_pointers::Analysis;

use crate::candidates::{Candidate, Candidates};
pub use crate::report::{Finding, ObjectReport, Outcome, Reason};

fxa_ir::passes! {
    POINTERS = Required "arrays-pointers";
    VERDICT = Required "arrays-verdict";
    REWRITE = Required "arrays-rewrite";
}

/// How the words of a protected object share offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// They do not.
    Entry,
    /// The entries of an array do, field by field.
    Shared,
}

/// What to protect.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// How to protect every object, or `None` to protect only those that demand it.
    pub sharing: Option<Sharing>,
    /// The most words that a protected object may have.
    pub storm_limit: u32,
}

/// Protects what it can of a linked program whose locals have been promoted, and reports on each of
/// the program's own objects.
pub fn protect(module: &mut Module, options: Options, runner: &Runner) -> Vec<ObjectReport> {
    let mut candidates = Candidates::list(module, options);
    let heap = report::heap_objects(module, options);
    while candidates.all.iter().any(Candidate::is_protected) {
        let analysis = runner.time(POINTERS, || Analysis::run(module, &candidates));
        // Fewer objects to follow means fewer copies of functions, so go again without them.
        if !runner.time(VERDICT, || verdict::decide(module, &analysis, &mut candidates)) {
            runner.print(POINTERS, None, || analysis.describe(module));
            runner.on_module(REWRITE, module, |module| {
                rewrite::rewrite(module, &analysis, &mut candidates)
            });
            break;
        }
    }
    runner.print(VERDICT, None, || {
        report::describe(&candidates).map(|it| it.to_string()).collect::<String>()
    });
    report::describe(&candidates).chain(heap).collect()
}
