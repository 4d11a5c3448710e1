//! Pointers that are kept in memory.

use fxa_ir::{Location, Size};

use super::{Solver, symbol_pointer};
use crate::Reason;
use crate::objects::{Home, ObjectId};
use crate::pointers::Pointer;
use crate::positions::Positions;

impl Solver<'_> {
    pub(super) fn escape(&mut self, pointer: &Pointer, reason: Reason, at: Location) {
        for object in pointer.objects() {
            self.objects.refuse(object, reason.clone(), at);
            self.changed |= !std::mem::replace(&mut self.objects.all[object].escaped, true);
        }
    }

    /// Whatever can reach an escaped object can reach what that points to.
    pub(super) fn spread_escapes(&mut self) {
        for object in self.objects.all.keys() {
            if self.objects.all[object].escaped {
                let at = self.objects.all[object].object.location;
                for (_, held) in self.found.contents[object].clone() {
                    self.escape(&held, Reason::Stored, at);
                }
            }
        }
    }

    pub(super) fn note_static_pointers(&mut self) {
        for symbol in self.module.reachable() {
            let Some(data) = self.module.data(symbol) else { continue };
            let holder = self.objects.followed(Home::Static(symbol));
            for held in &data.relocations {
                let place = holder
                    .map_or(Pointer::FOREIGN, |holder| Pointer::to(holder, held.position as i32));
                let pointer =
                    symbol_pointer(self.module, self.objects, held.target, held.displacement);
                self.store(&place, Size::Word, &pointer, data.object.location);
            }
        }
    }

    fn may_be_foreign(&self, address: &Pointer) -> bool {
        address.foreign || address.objects().any(|object| self.objects.all[object].escaped)
    }

    /// Each word stored so far that `bytes` at `address` may overlap, with its distance from there.
    fn overlapping(&self, address: &Pointer, bytes: u32) -> Vec<((i32, u32), Pointer)> {
        let words = address.targets.iter().flat_map(|(object, positions)| {
            let stored = self.found.contents[*object].iter();
            stored.filter_map(move |(at, held)| {
                Some((positions.distance_to(at, bytes)?, held.clone()))
            })
        });
        words.collect()
    }

    pub(super) fn load(&mut self, address: &Pointer, size: Size, at: Location) -> Pointer {
        let mut loaded = Pointer { foreign: self.may_be_foreign(address), ..Pointer::default() };
        for (_, held) in self.overlapping(address, size.bytes()) {
            loaded.include(&held);
        }
        if size == Size::Word {
            return loaded;
        }
        self.escape(&loaded, Reason::Arithmetic, at);
        Pointer::FOREIGN
    }

    pub(super) fn store(&mut self, address: &Pointer, size: Size, value: &Pointer, at: Location) {
        if size != Size::Word {
            self.escape(value, Reason::Arithmetic, at);
        }
        if address.foreign {
            self.escape(value, Reason::Stored, at);
        }
        for (object, positions) in &address.targets {
            self.record(*object, positions.clone(), value);
            if size == Size::Pair {
                self.record(*object, positions.displaced(4), value);
            }
        }
    }

    fn record(&mut self, object: ObjectId, mut positions: Positions, value: &Pointer) {
        // Keeps the list short, and ends a copy that would shift words along for ever.
        const MOST_APART: usize = 64;
        if *value == Pointer::default() {
            return;
        }
        let stored = &mut self.found.contents[object];
        if stored.len() >= MOST_APART && stored.iter().all(|word| word.0 != positions) {
            positions = positions.stepped(4);
        }
        match stored.iter_mut().find(|word| word.0 == positions) {
            Some(word) => self.changed |= word.1.include(value),
            None => {
                stored.push((positions, value.clone()));
                self.changed = true;
            }
        }
    }

    pub(super) fn copy(&mut self, to: &Pointer, from: &Pointer, bytes: u32, at: Location) {
        let mut words = self.overlapping(from, bytes);
        if self.may_be_foreign(from) {
            let step = if bytes > 4 { 4 } else { 0 };
            words.push(((0, step), Pointer::FOREIGN));
        }
        for ((distance, step), held) in words {
            let place = to.displaced(distance);
            let place =
                if step == 0 { place } else { place.moved(|positions| positions.stepped(step)) };
            self.store(&place, Size::Word, &held, at);
        }
    }
}
