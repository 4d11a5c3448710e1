//! Keeps an access from faulting while its guard is off.
//!
//! It may then have any address: null, or far past its array. That does no harm, since a store writes
//! back what it read. But an address where nothing is mapped must give way to one that is.

use fxa_ir::{Block, Comparison, InstKind, Object, Operand, Operation, Size};
use fxa_isa::memory_map;
use fxa_pointers::{ContextId, Home};
use rustc_hash::FxHashSet;

use super::Emitter;
use crate::normalise::Origin;
use crate::secrecy::{Access, Secrets};

/// An address that is computed from more values than this is taken to stray.
const MOST_VALUES: usize = 48;

impl Emitter<'_, '_> {
    pub(super) fn safe_address(&mut self, access: &Access) -> Operand {
        let address = self.operand(access.address);
        let objects = &self.secrets.pointers.objects;
        let is_inside = || {
            access
                .reach
                .iter()
                .all(|it| it.positions.fits(access.bytes, objects[it.object].object.size))
                && self.fact(access.address).is_address()
                && holds_whatever_the_guard(self.secrets, self.id, access.address)
        };
        let is_guarded = self.secrets.guard(self.id, self.block).is_some();
        if is_guarded && access.may_stray && !is_inside() {
            self.kept_mapped(address, access)
        } else {
            address
        }
    }

    /// `address`, or if nothing is mapped there, a place in the access's own object.
    pub(super) fn kept_mapped(&mut self, address: Operand, access: &Access) -> Operand {
        if self.secrets.guard(self.id, self.block).is_none() {
            return address;
        }
        let (mut spare, mut regions) = (None, vec![memory_map::DATA]);
        for place in &access.reach {
            match self.secrets.pointers.objects[place.object].home {
                // With its locals out of the stack, most accesses need only one test.
                _ if self.secrets.can_have_home(place.object) => {
                    let size = self.secrets.pointers.objects[place.object].object.size;
                    let mut inside = place.positions.each_between(0, i64::from(size) - 1);
                    let home = self.program.home(place.object);
                    spare = spare.or(inside.next().map(|at| Operand::Symbol(home, at as i32)));
                }
                Home::Frame(..) => regions = vec![memory_map::DATA, memory_map::STACK],
                _ => {}
            }
        }
        let spare = spare.unwrap_or_else(|| {
            let nowhere = self.program.nowhere.get_or_insert_with(|| {
                super::add_data(self.program.module, "nowhere", Object::opaque(8, 8))
            });
            Operand::Symbol(*nowhere, 0)
        });
        regions.into_iter().fold(spare, |otherwise, region| {
            let distance = self.builder.displace(address, region.start.wrapping_neg() as i32);
            let room = Operand::Word(region.end - region.start - Size::Pair.bytes());
            let is_mapped = self.compute(Operation::Set(Comparison::LeU), &[distance, room]);
            self.builder.select(is_mapped, address, otherwise)
        })
    }
}

/// Whether the range that the analysis found for a public value is true of the code that runs, and
/// not only of the source. It is, unless it rests on a load or on a comparison with a secret.
fn holds_whatever_the_guard(secrets: &Secrets, id: ContextId, operand: Operand) -> bool {
    let (mut pending, mut seen) = (vec![(id, operand)], FxHashSet::default());
    while let Some((id, operand)) = pending.pop() {
        let instance = &secrets.instances[id];
        let Some(value) = operand.value().filter(|it| !instance.constants.contains_key(it)) else {
            continue;
        };
        if !seen.insert((id, value)) {
            continue;
        }
        if seen.len() > MOST_VALUES || secrets.cause(id, operand).is_some() {
            return false;
        }
        pending.extend(secrets.context(id).compared_with(value).map(|other| (id, other)));
        match (instance.body.origins[value], instance.body.definition(operand)) {
            (Origin::Parameter(Block::ENTRY, position), _) => {
                let Some((caller, (block, index))) = secrets.only_call(id) else { return false };
                let InstKind::Call(call) =
                    &secrets.instances[caller].body.function.blocks[block].insts[index].kind
                else {
                    return false;
                };
                pending.push((caller, call.arguments[position]));
            }
            (Origin::Parameter(block, position), _) => {
                pending.extend(instance.incoming(block, position).map(|it| (id, it)))
            }
            (_, Some(kind @ (InstKind::Compute(..) | InstKind::Index { .. }))) => {
                kind.for_each_operand(|&it| pending.push((id, it)))
            }
            _ => return false,
        }
    }
    true
}
