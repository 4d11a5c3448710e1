//! Which objects can be stormed, given what every pointer may point to.

use cranelift_entity::EntitySet;
use fxa_ir::{InstKind, Location, Module, Operand, Space};
use fxa_pointers::{Analysis, Exposure, Fact, Home};

use crate::Reason;
use crate::callers::{Callers, callee, calls};
use crate::candidates::Candidates;

/// Refuses what cannot be stormed, and says whether the analysis can now follow fewer objects.
pub fn decide(module: &Module, analysis: &Analysis, candidates: &mut Candidates) -> bool {
    refuse_exposed(module, analysis, candidates);
    refuse_overlapping_locals(module, analysis, candidates);
    refuse_mixed_accesses(module, analysis, candidates);
    let mut fewer = false;
    for (object, tracked) in &analysis.objects {
        // A keyed object is worth following only for the pointers that it holds.
        let is_useless = tracked.exposure.is_some() || analysis.held_in(object).next().is_none();
        if let Some(candidate) =
            candidates.get_mut(tracked.home).filter(|it| !it.is_protected() && is_useless)
        {
            fewer |= std::mem::take(&mut candidate.is_followed);
        }
    }
    fewer
}

/// The addresses of keyed memory that an instruction reads or writes.
pub fn addresses(kind: &InstKind) -> impl Iterator<Item = Operand> {
    let addresses = match *kind {
        InstKind::Load { address, space: Space::Keyed, .. }
        | InstKind::Store { address, space: Space::Keyed, .. }
        | InstKind::Clear { to: address, .. } => [Some(address), None],
        InstKind::Copy { to, from, .. } => [Some(to), Some(from)],
        _ => [None; 2],
    };
    addresses.into_iter().flatten()
}

/// A pointer made from a number may reach an exposed object, and goes to keyed memory.
fn refuse_exposed(module: &Module, analysis: &Analysis, candidates: &mut Candidates) {
    for tracked in analysis.objects.values() {
        let Some((exposure, at)) = tracked.exposure else { continue };
        let name = |function: fxa_ir::Symbol| module.symbols[function].name.clone();
        let reason = match exposure {
            Exposure::Arithmetic => Reason::Arithmetic,
            Exposure::Stored => Reason::Stored,
            Exposure::Variadic(function) => Reason::Variadic(name(function)),
            Exposure::IndirectCall => Reason::IndirectCall,
            Exposure::TooManyContexts(function) => Reason::TooManyCopies(name(function)),
        };
        candidates.refuse(tracked.home, reason, at);
    }
}

/// One access goes either to plain memory or to keyed memory, so all its targets go together.
fn refuse_mixed_accesses(module: &Module, analysis: &Analysis, candidates: &mut Candidates) {
    let homes = |address: &Fact| {
        Vec::from_iter(address.objects().map(|object| analysis.objects[object].home))
    };
    let mut accesses: Vec<(Vec<Home>, bool, Location)> = Vec::new();
    for id in analysis.reachable() {
        for ((block, _), inst) in analysis.insts(module, id) {
            for address in addresses(&inst.kind).map(|address| analysis.fact(id, block, address)) {
                if address.targets.len() + usize::from(address.is_untracked) > 1 {
                    accesses.push((homes(&address), address.is_untracked, inst.location));
                }
            }
            if let InstKind::Load { address, space: Space::Public, .. } = inst.kind {
                for home in homes(&analysis.fact(id, block, address)) {
                    candidates
                        .get_mut(home)
                        .into_iter()
                        .for_each(|it| it.public_copy = Some(inst.location));
                }
            }
        }
    }
    // Each refusal may mix other accesses, so go on until there is none.
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (homes, is_untracked, at) in &accesses {
            let keyed = homes.iter().find(|&&home| !candidates.is_protected(home));
            if keyed.is_some() || *is_untracked {
                let other = keyed.and_then(|&keyed| candidates.get(keyed)?.object.name.clone());
                for &home in homes {
                    changed |= candidates.refuse(home, Reason::Mixed(other.clone()), *at);
                }
            }
        }
    }
}

/// A protected local has one static home, which a recursive function saves around each call that
/// may re-enter it. That is sound only while the inner call cannot reach the outer call's object.
fn refuse_overlapping_locals(module: &Module, analysis: &Analysis, candidates: &mut Candidates) {
    let mut stored = EntitySet::new();
    stored.extend(analysis.objects.keys().flat_map(|object| analysis.held_in(object)));
    let callers = Callers::new(module, analysis);
    for id in analysis.reachable() {
        let context = &analysis.contexts[id];
        let locals: Vec<_> = context.locals.values().flatten().copied().collect();
        if locals.is_empty() {
            continue;
        }
        let reentering = callers.leading_to(context.function);
        // After a `longjmp` out of an inner call, nothing would put the outer call's object back.
        let skips_restoring = calls(module, analysis, id).any(|(_, call, _)| call.returns_twice);
        for (site, call, at) in calls(module, analysis, id) {
            if !reentering.contains(&callee(analysis, id, site)) {
                continue;
            }
            let passed: Vec<_> =
                call.arguments.iter().map(|&given| analysis.fact(id, site.0, given)).collect();
            for &local in &locals {
                let is_passed = passed.iter().flat_map(Fact::objects).any(|object| object == local);
                if is_passed || stored.contains(local) || skips_restoring {
                    candidates.refuse(analysis.objects[local].home, Reason::Recursive, at);
                }
            }
        }
    }
}
