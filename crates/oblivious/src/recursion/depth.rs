//! Finds how deep a recursion goes, by the analysis that finds the bounds of loops.
//!
//! What it finds is checked at run time like a bound that was given, so it need not be proved.

use fxa_ir::{Module, Symbol};
use fxa_pointers::Analysis;

use super::{Cycle, Depth, flatten};
use crate::model::Primitives;
use crate::secrecy::{Overruns, Secrets};
use crate::{Options, bounds, normalise};

/// A depth that allows more calls than this is no use.
const MOST_CALLS_FOUND: u32 = 1 << 16;

/// How deep a recursion may go, if anything says.
pub fn depth_of(module: &Module, cycle: &Cycle, options: Options) -> Option<Depth> {
    if !cycle.needs_stack() {
        return Some(Depth::Found(0));
    }
    // A call in a loop may be made any number of times at each level.
    let found =
        cycle.back_edges.is_empty().then(|| deepest_descent(module.clone(), cycle, options));
    let found = found.flatten().map(Depth::Found);
    found
        .filter(|&depth| cycle.calls_to(depth) <= MOST_CALLS_FOUND)
        .or(options.default_bound.map(Depth::Given))
}

/// The most turns of the loop that the cycle would be if no call returned.
fn deepest_descent(mut module: Module, cycle: &Cycle, options: Options) -> Option<u32> {
    let options = Options { default_bound: None, ..options };
    flatten(&mut module, cycle, Depth::Descent);
    let bodies = normalise::normalise(&mut module);
    let pointers = Analysis::run(&module, &Primitives::new(&module, options));
    let secrets =
        Secrets::new(&module, &bodies, &pointers, options, Overruns::Checked).solved(&module);
    let is_member = |function: Symbol| cycle.members.contains(&function);
    let descents = secrets.live().filter(|&(id, _)| is_member(secrets.context(id).function));
    let turns = descents.map(|(id, instance)| {
        let loops = &instance.body.structure.loops;
        let outermost = loops.inner_first().filter(|&it| loops.parent(it).is_none());
        bounds::of(&secrets, id, outermost.min_by_key(|&it| loops.header(it))?)
            .most?
            .try_into()
            .ok()
    });
    turns.collect::<Option<Vec<u32>>>()?.into_iter().max()
}
