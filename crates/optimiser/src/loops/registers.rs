//! Scalar promotion in loops: memory that a loop keeps rewriting at one address is read before the
//! loop and written after it. In between it is a new stack object, which `promote` then makes a value.

use fxa_ir::{Block, Function, InstKind, Object, Operand, Size};
use rustc_hash::FxHashMap;

use super::speculate::Speculation;
use super::{Body, Structure};
use crate::edit::{Emitter, homes, split_edge};
use crate::facts::Facts;
use crate::memory::{Access, Aliases, Touch};

/// The most places that one loop keeps in registers.
const MAX_PROMOTED: usize = 8;

/// Each way out of the loop needs its own stores.
const MAX_EXITS: usize = 8;

/// How a loop uses one place.
#[derive(Default)]
struct Usage {
    /// Its position among the places, which makes the choice repeatable.
    first_seen: usize,
    accesses: usize,
    size: Option<Size>,
    /// Whether anything but a plain load or store reaches it.
    pinned: bool,
}

/// Says whether it promoted anything. The blocks may be left out of order.
pub(crate) fn promote_in_loops(function: &mut Function, facts: &Facts) -> bool {
    let structure = &Structure::with_preheaders(function);
    let aliases = &Aliases::new(function, facts);
    let mut speculation = Speculation::new(function, structure, aliases);
    let homes = homes(function);
    let first_new_slot = function.slots.next_key();
    for body in structure.bodies().rev() {
        let mut places = written_places(function, aliases, &body);
        places.retain(|(access, _)| match access.base {
            Operand::Value(base) => {
                homes[base].is_some_and(|b| !structure.loops.contains(body.id, b))
            }
            Operand::Slot(slot, _) => slot < first_new_slot,
            _ => true,
        });
        let exits = exits(function, structure, &body);
        if places.is_empty()
            || exits.len() > MAX_EXITS
            || structure.calls_every_turn(function, &body)
        {
            continue;
        }
        speculation.enter(function, &body);
        let touches = [Aliases::reads, Aliases::writes]
            .map(|which| aliases.gather(function, &body.blocks, which));
        places.retain(|&(access, _)| {
            !touches.iter().any(|all| aliases.any_may_meet(all, access, Some(access)))
                && speculation.is_safe(function, &body, access)
        });
        places.truncate(MAX_PROMOTED);
        if !places.is_empty() {
            let exits: Vec<_> =
                exits.iter().map(|&(from, at)| split_edge(function, from, at)).collect();
            places.into_iter().for_each(|place| promote(function, aliases, &body, &exits, place));
        }
    }
    function.slots.next_key() != first_new_slot
}

/// The places that the loop stores scalars to, the most used first.
fn written_places(function: &Function, aliases: &Aliases, body: &Body) -> Vec<(Access, Size)> {
    let mut usages = FxHashMap::<Access, Usage>::default();
    for inst in body.blocks.iter().flat_map(|&block| &function.blocks[block].insts) {
        for touch in [aliases.reads(&inst.kind), aliases.writes(&inst.kind)] {
            let Some(Touch::Access(access)) = touch else { continue };
            let first_seen = usages.len();
            let usage = usages.entry(access).or_insert(Usage { first_seen, ..Usage::default() });
            usage.accesses += 1;
            match inst.kind {
                InstKind::Store { size, volatile: false, .. } => usage.size = Some(size),
                InstKind::Load { volatile: false, .. } => {}
                _ => usage.pinned = true,
            }
        }
    }
    let mut places: Vec<_> = usages.into_iter().filter(|(_, usage)| !usage.pinned).collect();
    places.sort_by_key(|(_, usage)| (std::cmp::Reverse(usage.accesses), usage.first_seen));
    places.into_iter().filter_map(|(access, usage)| Some((access, usage.size?))).collect()
}

/// The edges that leave the loop, by block and position.
fn exits(function: &Function, structure: &Structure, body: &Body) -> Vec<(Block, usize)> {
    let edges = |&block: &Block| {
        let edges = function.blocks[block].terminator.edges().iter().enumerate();
        edges
            .filter(|(_, e)| !structure.loops.contains(body.id, e.to))
            .map(move |(at, _)| (block, at))
    };
    body.blocks.iter().flat_map(edges).collect()
}

fn promote(
    function: &mut Function,
    aliases: &Aliases,
    body: &Body,
    exits: &[Block],
    (access, size): (Access, Size),
) {
    let slot = Operand::Slot(function.slots.push(Object::opaque(access.bytes, access.bytes)), 0);
    for &block in &body.blocks {
        for inst in &mut function.blocks[block].insts {
            let touched = aliases.reads(&inst.kind).or(aliases.writes(&inst.kind));
            if let InstKind::Load { address, .. } | InstKind::Store { address, .. } = &mut inst.kind
                && touched == Some(Touch::Access(access))
            {
                *address = slot;
            }
        }
    }
    for &block in std::iter::once(&body.preheader).chain(exits) {
        let mut out = Emitter::at_end(function, block);
        let home = out.displace(access.base, access.start);
        let (from, to) = if block == body.preheader { (home, slot) } else { (slot, home) };
        let value = out.value(InstKind::load(access.space, size.unsigned(), from));
        out.effect(InstKind::store(access.space, size, to, value));
        out.append_to(block);
    }
}
