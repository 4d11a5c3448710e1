//! Removes stores that nothing reads: those overwritten first, and those to objects that die or
//! are never read.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{Block, Function, InstKind, Operand, Slot, Space, Terminator};

use super::{Access, Aliases, Root, Touch};
use crate::edit::retain_marked;
use crate::facts::Facts;

/// How many doomed accesses are carried.
const MAX_DOOMED: usize = 32;

/// Says whether it removed any. The blocks must be in reverse postorder.
pub(crate) fn remove_dead_stores(function: &mut Function, facts: &Facts) -> bool {
    let aliases = Aliases::new(function, facts);
    let mut read_slots = EntitySet::<Slot>::new();
    for inst in function.insts() {
        if let Some(Touch::Access(Access { root: Root::Slot(slot), .. })) =
            aliases.reads(&inst.kind)
        {
            read_slots.insert(slot);
        }
    }
    let is_never_read = |root| match root {
        Root::Slot(slot) => !read_slots.contains(slot) && !aliases.has_escaped(root),
        Root::Global(symbol) => facts.summary.is_never_read(symbol),
        Root::Unknown => false,
    };
    let whole = |(slot, object): (Slot, &fxa_ir::Object)| {
        let copy = |space| aliases.pointers.access(space, Operand::Slot(slot, 0), object.size);
        let public = facts.summary.uses_public_memory().then(|| copy(Space::Public));
        std::iter::once(copy(Space::Keyed)).chain(public)
    };
    let frame: Vec<Access> = function.slots.iter().flat_map(whole).take(MAX_DOOMED).collect();

    // For each block, the memory that is dead as it begins. A back edge finds nothing here yet.
    let mut at_start = SecondaryMap::<Block, Vec<Access>>::with_capacity(function.blocks.len());
    let mut changed = false;
    for (block, data) in function.blocks.iter_mut().rev() {
        let mut doomed = match (&data.terminator, data.terminator.edges()) {
            (Terminator::Return(_), _) => frame.clone(),
            (_, [first, others @ ..]) => {
                let mut doomed = at_start[first.to].clone();
                doomed.retain(|&dead| others.iter().all(|edge| covers(&at_start[edge.to], dead)));
                doomed
            }
            _ => Vec::new(),
        };
        let mut keep = vec![true; data.insts.len()];
        for (position, inst) in data.insts.iter().enumerate().rev() {
            if let Some(Touch::Access(access)) = aliases.writes(&inst.kind)
                && !matches!(inst.kind, InstKind::Store { volatile: true, .. })
            {
                if is_never_read(access.root) || covers(&doomed, access) {
                    keep[position] = false;
                    changed = true;
                    continue;
                }
                if doomed.len() == MAX_DOOMED {
                    doomed.remove(0);
                }
                doomed.push(access);
            }
            if let Some(read) = aliases.reads(&inst.kind) {
                doomed.retain(|&dead| !aliases.may_meet(read, dead));
            }
        }
        retain_marked(&mut data.insts, &keep);
        at_start[block] = doomed;
    }
    changed
}

fn covers(doomed: &[Access], access: Access) -> bool {
    doomed.iter().any(|dead| dead.position_of(access).is_some())
}
