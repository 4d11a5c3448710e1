//! What each analysis found in the user's functions, as text for `-Zprint-after`.

use std::fmt::Write;

use fxa_ir::{InstKind, Module};
use fxa_pointers::ContextId;

use crate::bounds::{Bounds, Turns};
use crate::placement::Placement;
use crate::secrecy::{Instance, Secrecy, Secrets};

/// A heading for each instance, and then the lines that `describe` gives for it.
fn each(
    module: &Module,
    secrets: &Secrets,
    describe: impl Fn(ContextId, &Instance) -> Vec<String>,
) -> String {
    let mut text = String::new();
    for (id, instance) in secrets.live().filter(|(_, instance)| !instance.is_library) {
        let guarded = if instance.guard.is_some() { ", under a guard" } else { "" };
        _ = writeln!(text, "{}{guarded}:", module.symbols[secrets.context(id).function].name);
        describe(id, instance).iter().for_each(|line| _ = writeln!(text, "    {line}"));
    }
    text
}

pub fn secrets(module: &Module, secrets: &Secrets) -> String {
    each(module, secrets, |id, instance| {
        let values = instance.body.function.values.keys().filter_map(|value| {
            Some(match secrets.secrecy(id, value.into()) {
                Secrecy::Public => return None,
                Secrecy::ByteOrEnd(_) => format!("{value} is a secret byte, or the end"),
                Secrecy::Capped(_) => format!("{value} is secret, below a public ceiling"),
                Secrecy::Secret(_) => format!("{value} is secret"),
            })
        });
        let blocks = instance.blocks().filter_map(|block| {
            let planned = &instance.plan.blocks[block];
            let waiting = planned.waiting.iter().map(|(waiting, _)| format!("{waiting} waits"));
            let traits = [
                (planned.guard.is_some(), "guarded"),
                (planned.is_gated, "gated"),
                (instance.ways[block].secret.is_some(), "secret branch"),
            ];
            let traits = traits.into_iter().filter(|it| it.0).map(|it| it.1.to_owned());
            let all = Vec::from_iter(traits.chain(waiting));
            (!all.is_empty()).then(|| format!("{block}: {}", all.join(", ")))
        });
        values.chain(blocks).collect()
    })
}

pub fn bounds(module: &Module, secrets: &Secrets, bounds: &Bounds) -> String {
    each(module, secrets, |id, instance| {
        let (loops, mut lines) = (&instance.body.structure.loops, Vec::new());
        for (each, bound) in
            loops.inner_first().rev().filter_map(|it| Some((it, bounds.get(&(id, it))?)))
        {
            let public = if bound.has_public_exit { ", which has a public exit" } else { "" };
            lines.push(format!("the loop at {}{public}", loops.header(each)));
            for limit in &bound.limits {
                let turns = match &limit.turns {
                    Turns::Constant(turns) => turns.to_string(),
                    Turns::Sum(..) | Turns::Walk(..) | Turns::Input | Turns::Given(_) => {
                        "a public number of".into()
                    }
                };
                let proof = if limit.is_checked { "checked" } else { "proved" };
                lines.push(format!(
                    "    passes {} {turns} times: {}, {proof}",
                    limit.block, limit.basis
                ));
            }
        }
        lines
    })
}

pub fn placement(module: &Module, secrets: &Secrets, placement: &Placement) -> String {
    each(module, secrets, |id, instance| {
        let public = instance.insts().filter(|&(site, _)| placement.public.contains(&(id, site)));
        let accesses = public.map(|((block, index), inst)| {
            let access = if matches!(inst.kind, InstKind::Load { .. }) { "load" } else { "store" };
            format!("{block}, instruction {index}: a {access} in public memory")
        });
        let shadowed =
            placement.wanted[id].iter().filter(|&value| placement.has_shadow(secrets, id, value));
        accesses.chain(shadowed.map(|value| format!("{value} has a shadow"))).collect()
    })
}
