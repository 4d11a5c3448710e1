//! Limits from an access that every turn makes, each time further along one object.
//!
//! The source stays within its objects, so it can make that access only as often as the step goes
//! into the object.

use fxa_pointers::Home;

use super::{Basis, Form, Limit, Search, Turns};

impl Search<'_> {
    pub(super) fn by_walking(&self) -> Vec<Limit> {
        let sites = self.every_turn().flat_map(|block| {
            (0..self.body.function.blocks[block].insts.len()).map(move |index| (block, index))
        });
        let mut limits = Vec::from_iter(sites.filter_map(|site| self.walk(site)));
        // Of limits that are alike, the one earliest in the turn saves most.
        limits.reverse();
        limits
    }

    fn walk(&self, site: fxa_pointers::Site) -> Option<Limit> {
        let access = self.instance.accesses.get(&site).filter(|access| !access.reach.is_empty())?;
        let change = self.change(&Form::of(access.address))?;
        let step = match change.rest {
            (least @ 1.., _) => least,
            (_, most @ ..=-1) => -most,
            _ => return None,
        };
        let (step, objects) = (u64::try_from(step).ok()?, &self.secrets.pointers.objects);
        let mut most = Some(0);
        for place in &access.reach {
            let tracked = &objects[place.object];
            let inside = place.positions.between(0, i64::from(tracked.object.size) - 1);
            let turns = inside.map_or(0, |all| (all.last() - all.first()) as u64 / step + 1);
            most = match tracked.home {
                _ if self.secrets.is_record(place.object) => most,
                Home::Allocated(_) => None,
                _ => most.map(|most| turns.max(most)),
            };
        }
        let turns = most.map_or(Turns::Walk(site, step), Turns::Constant);
        Some(self.limit(site.0, turns, Basis::Object, false))
    }
}
