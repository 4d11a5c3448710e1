//! Which functions can lead to which.

use fxa_ir::{Call, InstKind, Location, Module, Symbol};
use fxa_pointers::{Analysis, ContextId, Site};
use rustc_hash::{FxHashMap, FxHashSet};

/// A function, or with `None`, any whose address is exposed.
pub type Callee = Option<Symbol>;

pub struct Callers(FxHashMap<Callee, Vec<Callee>>);

impl Callers {
    pub fn new(module: &Module, analysis: &Analysis) -> Self {
        let mut callers = FxHashMap::<_, Vec<_>>::default();
        for id in analysis.reachable() {
            for (site, ..) in calls(module, analysis, id) {
                let caller = Some(analysis.contexts[id].function);
                callers.entry(callee(analysis, id, site)).or_default().push(caller);
            }
        }
        for &root in &analysis.roots[1..] {
            callers.entry(Some(analysis.contexts[root].function)).or_default().push(None);
        }
        Self(callers)
    }

    /// The callees that may come to call `function`, itself among them.
    pub fn leading_to(&self, function: Symbol) -> FxHashSet<Callee> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![Some(function)]);
        while let Some(next) = pending.pop() {
            if found.insert(next) {
                pending.extend(self.0.get(&next).into_iter().flatten());
            }
        }
        found
    }
}

pub fn callee(analysis: &Analysis, id: ContextId, site: Site) -> Callee {
    analysis.contexts[id].callees.get(&site).map(|&callee| analysis.contexts[callee].function)
}

/// The calls that a context may make.
pub fn calls<'a>(
    module: &'a Module,
    analysis: &'a Analysis,
    id: ContextId,
) -> impl Iterator<Item = (Site, &'a Call, Location)> {
    analysis.insts(module, id).filter_map(|(site, inst)| match &inst.kind {
        InstKind::Call(call) => Some((site, call, inst.location)),
        _ => None,
    })
}
