//! Loads and stores at public addresses.

use fxa_ir::{Comparison, InstKind, LoadKind, Operand, Operation, Size, Space};
use fxa_pointers::Site;

use super::effects::Failure;
use super::{Emitter, Kept};
use crate::secrecy::Secrecy;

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
}
