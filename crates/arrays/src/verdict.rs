//! Which objects can be stormed, given what every pointer may point to.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{Call, Inst, InstKind, Location, Module, Operand, Symbol};
use rustc_hash::FxHashMap;

use crate::Reason;
use crate::analysis::{Analysis, Context, Site};
use crate::objects::{Home, ObjectId, Objects};
use crate::pointers::Pointer;

/// Refuses what cannot be stormed, and says whether the analysis can now follow fewer objects.
pub fn decide(module: &Module, analysis: &Analysis, objects: &mut Objects) -> bool {
    refuse_overlapping_locals(module, analysis, objects);
    refuse_mixed_accesses(module, analysis, objects);
    let mut fewer = false;
    for object in objects.all.keys() {
        let holds_pointers =
            || analysis.contents[object].iter().any(|word| !word.1.targets.is_empty());
        if !objects.is_protected(object) && (objects.all[object].escaped || !holds_pointers()) {
            fewer |= std::mem::take(&mut objects.all[object].followed);
        }
    }
    fewer
}

/// The addresses that an instruction reads or writes.
pub fn addresses(kind: &InstKind) -> impl Iterator<Item = Operand> {
    let addresses = match *kind {
        InstKind::Load { address, .. }
        | InstKind::Store { address, .. }
        | InstKind::Clear { to: address, .. } => [Some(address), None],
        InstKind::Copy { to, from, .. } => [Some(to), Some(from)],
        _ => [None; 2],
    };
    addresses.into_iter().flatten()
}

fn sites<'a>(
    module: &'a Module,
    context: &Context,
) -> impl Iterator<Item = (Site, &'a Inst)> + use<'a> {
    let blocks = module.function(context.function).expect("a function").blocks.iter();
    blocks.flat_map(|(block, data)| {
        data.insts.iter().enumerate().map(move |(index, inst)| ((block, index), inst))
    })
}

/// One access goes either to plain memory or to keyed memory, so all its targets go together.
fn refuse_mixed_accesses(module: &Module, analysis: &Analysis, objects: &mut Objects) {
    let mut accesses: Vec<(Pointer, Location)> = Vec::new();
    for context in analysis.reachable() {
        let context = &analysis.contexts[context];
        for (_, inst) in sites(module, context) {
            let pointers =
                addresses(&inst.kind).map(|address| context.pointer(module, objects, address));
            let shared =
                pointers.filter(|pointer| pointer.targets.len() + usize::from(pointer.foreign) > 1);
            accesses.extend(shared.map(|pointer| (pointer, inst.location)));
        }
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (pointer, at) in &accesses {
            let keyed = pointer.objects().find(|&object| !objects.is_protected(object));
            if keyed.is_some() || pointer.foreign {
                let other = keyed.and_then(|keyed| objects.all[keyed].object.name.clone());
                for object in pointer.objects() {
                    changed |= objects.refuse(object, Reason::Mixed(other.clone()), *at);
                }
            }
        }
    }
}

/// Which functions can lead to which, with `None` for a call that may reach any whose address is taken.
pub struct Callers(FxHashMap<Option<Symbol>, Vec<Option<Symbol>>>);

impl Callers {
    pub fn new(module: &Module, analysis: &Analysis) -> Self {
        let mut callers = FxHashMap::<_, Vec<_>>::default();
        for context in analysis.reachable() {
            let context = &analysis.contexts[context];
            for (site, _) in
                sites(module, context).filter(|(_, inst)| matches!(inst.kind, InstKind::Call(_)))
            {
                callers
                    .entry(callee(analysis, context, site))
                    .or_default()
                    .push(Some(context.function));
            }
        }
        for &root in &analysis.roots[1..] {
            callers.entry(Some(analysis.contexts[root].function)).or_default().push(None);
        }
        Self(callers)
    }

    /// The callees that may come to call `function`, itself among them.
    pub fn leading_to(&self, function: Symbol) -> rustc_hash::FxHashSet<Option<Symbol>> {
        let mut found = rustc_hash::FxHashSet::default();
        let mut pending = vec![Some(function)];
        while let Some(next) = pending.pop() {
            if found.insert(next) {
                pending.extend(self.0.get(&next).into_iter().flatten());
            }
        }
        found
    }
}

pub fn callee(analysis: &Analysis, context: &Context, site: Site) -> Option<Symbol> {
    context.callees.get(&site).map(|&callee| analysis.contexts[callee].function)
}

/// A protected local has one static home, which a recursive function saves around each call that
/// may re-enter it. That is sound only while the inner call cannot reach the outer call's object.
fn refuse_overlapping_locals(module: &Module, analysis: &Analysis, objects: &mut Objects) {
    let mut stored = EntitySet::new();
    stored.extend(analysis.contents.values().flatten().flat_map(|word| word.1.objects()));
    let mut locals = SecondaryMap::<Symbol, Vec<ObjectId>>::new();
    for (object, tracked) in &objects.all {
        if let Home::Frame(function, _) = tracked.home {
            locals[function].push(object);
        }
    }
    let callers = Callers::new(module, analysis);
    for context in analysis.reachable() {
        let context = &analysis.contexts[context];
        let locals = &locals[context.function];
        if locals.is_empty() {
            continue;
        }
        let reentering = callers.leading_to(context.function);
        let calls = || {
            sites(module, context).filter_map(|(site, inst)| match &inst.kind {
                InstKind::Call(call) => {
                    Some((call, callee(analysis, context, site), inst.location))
                }
                _ => None,
            })
        };
        // After a `longjmp` out of an inner call, nothing would put the outer call's object back.
        let skips_restoring = calls().any(|(call, ..)| call.returns_twice);
        for (Call { arguments, .. }, _, at) in calls().filter(|call| reentering.contains(&call.1)) {
            let passed: Vec<_> = arguments
                .iter()
                .map(|&argument| context.pointer(module, objects, argument))
                .collect();
            for &local in locals {
                let is_passed =
                    passed.iter().flat_map(Pointer::objects).any(|object| object == local);
                if is_passed || stored.contains(local) || skips_restoring {
                    objects.refuse(local, Reason::Recursive, at);
                }
            }
        }
    }
}
