//! Loads and stores at public addresses.

use fxa_ir::{Comparison, InstKind, LoadKind, Object, Operand, Operation, Size, Space};
use fxa_isa::memory_map;
use fxa_pointers::{Home, Site};

use super::effects::Failure;
use super::{Emitter, Kept};
use crate::secrecy::{Access, Secrecy};

impl Emitter<'_, '_> {
    pub(super) fn load(
        &mut self,
        site: Site,
        kind: LoadKind,
        volatile: bool,
        result: fxa_ir::Value,
    ) -> Operand {
        let access = &self.instance.accesses[&site];
        if let Some(cause) = self.cause(access.address) {
            return self.load_by_storm(kind, access, cause);
        }
        let address = self.safe_address(access);
        let mut load =
            |space| self.builder.value(InstKind::Load { space, kind, address, volatile });
        if !self.placement.public.contains(&(self.id, site)) {
            return load(Space::Keyed);
        }
        let public = load(Space::Public);
        let is_whole = self.secrets.cause(self.id, result.into()).is_none();
        if is_whole && !self.secrets.needs_check(access) {
            return public;
        }
        let keyed = load(Space::Keyed);
        if !is_whole {
            self.write(Kept::Shadow(result), public);
            return keyed;
        }
        // Keyed memory has every store, so the copies differ just if a secret strayed here.
        let differs = match kind {
            LoadKind::Pair => Comparison::NeL,
            _ => Comparison::Ne,
        };
        let differs = self.compute(Operation::Set(differs), &[public, keyed]);
        self.fail_if(Some(differs), Failure::Member, self.builder.location);
        public
    }

    pub(super) fn store(&mut self, site: Site, size: Size, given: Operand, volatile: bool) {
        let access = &self.instance.accesses[&site];
        if self.secrets.is_left_out(self.id, site, given) {
            return;
        }
        let mut value = self.operand(given);
        let guard = self.secrets.store_guard(self.id, site).and_then(|_| self.guard());
        if let Some(cause) = self.cause(access.address) {
            return self.store_by_storm(size, access, value, guard, cause);
        }
        let address = self.safe_address(access);
        if self.placement.public.contains(&(self.id, site)) {
            let value = self.shadow(given);
            self.builder.effect(InstKind::Store {
                space: Space::Public,
                size,
                address,
                value,
                volatile,
            });
            let is_read = access.reach.iter().any(|it| self.placement.in_keyed.contains(it.object));
            if !is_read && self.secrets.secrecy(self.id, given) == Secrecy::Public {
                return;
            }
        }
        if let Some(guard) = guard {
            let old = self.builder.load(size.unsigned(), address);
            value = self.builder.select(guard, value, old);
        }
        self.builder.effect(InstKind::Store {
            space: Space::Keyed,
            size,
            address,
            value,
            volatile,
        });
    }

    fn safe_address(&mut self, access: &Access) -> Operand {
        let address = self.operand(access.address);
        if access.may_stray { self.kept_mapped(address, access) } else { address }
    }

    /// While its guard is off, an access may have any address: null, or far past its array. That does
    /// no harm, since a store then writes back what it read, but it must not fault. So an address
    /// where nothing is mapped gives way to one in the access's own object.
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
