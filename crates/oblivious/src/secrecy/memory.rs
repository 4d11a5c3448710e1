//! Which places in memory are secret. The order of stores is not followed, so a place that ever
//! holds a secret is secret for the whole run.

use fxa_ir::{Block, InstKind, Location, Module, Operand, Value};
use fxa_pointers::{ContextId, Fact, Home, ObjectId, Positions, Reached, Site};
use rustc_hash::FxHashMap;

use super::{Cause, Overruns, Secrecy, Secrets};
use crate::Step;
use crate::library::{self, DYNAMIC_STACK};
use crate::normalise::{Bodies, Body};

/// A scan is taken over storms if the pointer may be in one of every so many bytes, or in an
/// allocated block that may be so long.
const MOST_SCANNED_GAP: i64 = 4;
const LEAST_SCANNED_BLOCK: u32 = 32;

/// A load or a store.
pub struct Access {
    pub address: Operand,
    pub bytes: u32,
    pub reach: Vec<Reached>,
    /// Whether it may be outside its objects while the guard is off, as when a loop runs on.
    pub may_stray: bool,
    /// For a store, the most secret value that it has stored so far.
    stored: Secrecy,
}

/// A secret that is stored at some positions of an object.
#[derive(Clone)]
pub struct Stored {
    place: Reached,
    bytes: u32,
    secrecy: Secrecy,
}

/// Whether two accesses may share a byte.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overlap {
    Never,
    /// Only if a pointer leaves the array that it started in.
    Unexpected,
    Expected,
}

impl Overlap {
    pub fn of(a: &Reached, a_bytes: u32, b: &Reached, b_bytes: u32) -> Self {
        let overlap = |a: &Positions, b: &Positions| a.overlaps(a_bytes, b, b_bytes);
        match a.expected.as_ref().zip(b.expected.as_ref()) {
            _ if a.object != b.object || !overlap(&a.positions, &b.positions) => Self::Never,
            Some((a, b)) if overlap(a, b) => Self::Expected,
            _ => Self::Unexpected,
        }
    }
}

impl Secrets<'_> {
    pub(super) fn note_objects(&mut self, module: &Module, bodies: &Bodies) {
        for (object, tracked) in &self.pointers.objects {
            let is_users = |location| library::is_users(module, location);
            match tracked.home {
                Home::Frame(function, slot, _) => {
                    let body = &bodies[&function];
                    if body.holds_arguments(slot) || !is_users(body.function.location) {
                        self.trusted.insert(object);
                    }
                }
                Home::Static(symbol) => match module.data(symbol) {
                    Some(data) if data.secret => {
                        let step = Step::Marked(data.object.name.clone().unwrap_or_default());
                        let secrecy =
                            Secrecy::Secret(self.causes.add(step, data.object.location, None));
                        let positions = Positions::anywhere();
                        let place =
                            Reached { object, expected: Some(positions.clone()), positions };
                        self.stored[object].push(Stored { place, bytes: 1, secrecy });
                    }
                    Some(_) if module.symbols[symbol].name != DYNAMIC_STACK => {}
                    _ => _ = self.records.insert(object),
                },
                Home::Function(_) | Home::Allocated(_) => {}
            }
        }
    }

    /// Each access of a context, and each of its values that is a constant.
    pub(super) fn survey(
        &self,
        module: &Module,
        id: ContextId,
        body: &Body,
    ) -> (FxHashMap<Site, Access>, FxHashMap<Value, Operand>) {
        let (mut accesses, mut constants) = (FxHashMap::default(), FxHashMap::default());
        let mut note = |block, value: Value| {
            let known =
                self.constant(&self.fact(id, block, value.into()), body.function.values[value]);
            constants.extend(known.map(|known| (value, known)));
        };
        for block in self.context(id).reached.iter() {
            body.function.blocks[block].parameters.iter().for_each(|&value| note(block, value));
        }
        for (site, inst) in self.pointers.insts(module, id) {
            let (address, bytes) = match inst.kind {
                InstKind::Load { address, kind, .. } => (address, kind.size().bytes()),
                InstKind::Store { address, size, .. } => (address, size.bytes()),
                _ => {
                    inst.result.into_iter().for_each(|value| note(site.0, value));
                    continue;
                }
            };
            let pointer = self.fact(id, site.0, address);
            // A load that may be through null must still be made, and fault.
            inst.result.filter(|_| pointer.is_address()).into_iter().for_each(|v| note(site.0, v));
            let mut reach = self.pointers.reach(&pointer);
            let is_store = inst.result.is_none();
            reach.retain(|it| !is_store || self.pointers.objects[it.object].is_writable);
            if self.context(id).is_allocator && pointer.numbers.is_some() {
                reach.clear();
            }
            let strays = |it: &Reached| {
                let size = self.pointers.objects[it.object].object.size;
                let is_certain = it.positions.exact().is_some() && it.positions.fits(bytes, size);
                !is_certain && !self.trusted.contains(it.object)
            };
            let may_stray = !pointer.is_address() || reach.iter().any(strays);
            accesses
                .insert(site, Access { address, bytes, reach, may_stray, stored: Secrecy::Public });
        }
        (accesses, constants)
    }

    fn constant(&self, fact: &Fact, width: fxa_ir::Width) -> Option<Operand> {
        match &fact.targets[..] {
            [] => Some(Operand::constant(width, fact.constant()?)),
            [only] if fact.is_address() => match self.pointers.objects[only.object].home {
                Home::Static(symbol) | Home::Function(symbol) => {
                    Some(Operand::Symbol(symbol, only.positions.exact()?.try_into().ok()?))
                }
                Home::Frame(..) | Home::Allocated(_) => None,
            },
            _ => None,
        }
    }

    /// Whether the object is at one address for the whole run, or can be moved to one.
    pub fn can_have_home(&self, object: ObjectId) -> bool {
        match self.pointers.objects[object].home {
            Home::Frame(.., owner) => owner.is_some_and(|owner| !self.context(owner).is_recursive),
            Home::Allocated(_) => false,
            Home::Static(_) | Home::Function(_) => true,
        }
    }

    /// The places that a secret pointer may point to, if it is cheaper to scan on from the lowest of
    /// them than to take a storm for each byte. They are then all in one object.
    pub fn scanned(&self, id: ContextId, block: Block, pointer: Operand) -> Option<Reached> {
        self.cause(id, pointer)?;
        let [place] = self.pointers.reach(&self.fact(id, block, pointer)).try_into().ok()?;
        let (tracked, room) =
            (&self.pointers.objects[place.object], self.pointers.room_after(&place));
        let positions = place.positions.between(0, i64::from(tracked.object.size) - 1)?;
        let is_cheaper = match tracked.home {
            Home::Allocated(_) => room >= LEAST_SCANNED_BLOCK,
            _ => {
                self.can_have_home(place.object)
                    && positions.count() * MOST_SCANNED_GAP >= room.into()
            }
        };
        is_cheaper.then_some(Reached { positions, ..place })
    }

    /// Whether the object is an allocator's record, which no storm visits.
    pub fn is_record(&self, object: ObjectId) -> bool {
        self.records.contains(object)
    }

    /// Whether a store of `value` would cut back the stack of variable-length arrays on a secret's
    /// account. Two scopes may both end in one pass, so it is left for the next public end of a scope.
    pub fn is_left_out(&self, id: ContextId, site: Site, value: Operand) -> bool {
        let instance = &self.instances[id];
        // A function puts back what it found, whatever its guard. `longjmp` cuts back further.
        let is_jump = instance.is_library && instance.guard.is_some();
        let is_conditional = instance.plan.blocks[site.0].guard.or(self.cause(id, value)).is_some();
        let access = &instance.accesses[&site];
        (is_conditional || is_jump)
            && !access.may_stray
            && matches!(&access.reach[..], [only] if self.is_record(only.object))
    }

    /// Why the store at `site` must be guarded. A function that is called under a guard may write its
    /// own locals freely, since nothing outside the call can tell.
    pub fn store_guard(&self, id: ContextId, site: Site) -> Option<Cause> {
        let (instance, any) = (&self.instances[id], self.guard(id, site.0)?);
        let (access, is_conditional) =
            (&instance.accesses[&site], instance.plan.blocks[site.0].guard.is_some());
        let needs_guard = |it: &Reached| match self.pointers.objects[it.object].home {
            Home::Frame(_, slot, Some(owner)) => {
                let is_older =
                    instance.guard.is_some_and(|guard| self.context(owner).depth <= guard.depth);
                (is_conditional || is_older) && !self.instances[owner].body.holds_arguments(slot)
            }
            _ => !self.is_record(it.object),
        };
        (access.may_stray || access.reach.iter().any(needs_guard)).then_some(any)
    }

    /// Whether the members of an object may stay public on the strength of a check at run time. That
    /// compares its two copies, so they must start the same, which a recursive call's locals do not.
    fn may_check(&self, object: ObjectId) -> bool {
        let is_allocated = matches!(self.pointers.objects[object].home, Home::Allocated(_));
        self.overruns == Overruns::Checked && (is_allocated || self.can_have_home(object))
    }

    /// Each secret that the access may share a byte with.
    fn overlapping<'s>(
        &'s self,
        access: &'s Access,
    ) -> impl Iterator<Item = (&'s Reached, &'s Stored, Overlap)> {
        access.reach.iter().flat_map(move |place| {
            let overlap = move |it: &'s Stored| {
                (place, it, Overlap::of(place, access.bytes, &it.place, it.bytes))
            };
            let is_real = move |overlap| match overlap {
                Overlap::Never => false,
                Overlap::Unexpected => !self.trusted.contains(place.object),
                Overlap::Expected => true,
            };
            self.stored[place.object].iter().map(overlap).filter(move |found| is_real(found.2))
        })
    }

    /// Whether a load that counts as public must be checked against a secret that strayed there.
    pub fn needs_check(&self, access: &Access) -> bool {
        self.overlapping(access).any(|(.., overlap)| overlap == Overlap::Unexpected)
    }

    pub(super) fn load(&mut self, id: ContextId, site: Site) -> Secrecy {
        let access = &self.instances[id].accesses[&site];
        let (mut loaded, mut has_overruns) = (Secrecy::Public, false);
        for (place, stored, overlap) in self.overlapping(access) {
            has_overruns |= overlap == Overlap::Unexpected;
            if matches!(loaded, Secrecy::Secret(_)) {
                break;
            }
            if overlap == Overlap::Expected || !self.may_check(place.object) {
                let is_whole = stored.bytes == access.bytes
                    && place.positions.lines_up_with(&stored.place.positions, access.bytes);
                loaded
                    .include(stored.secrecy.tainted(stored.secrecy.cause().filter(|_| !is_whole)));
            }
        }
        let loaded = loaded.tainted(self.cause(id, access.address));
        self.has_overruns |= has_overruns;
        loaded
    }

    pub(super) fn store(&mut self, id: ContextId, site: Site, value: Secrecy, at: Location) {
        let access = &self.instances[id].accesses[&site];
        let (bytes, chosen) =
            (access.bytes, self.cause(id, access.address).or(self.store_guard(id, site)));
        // Part of a word cannot tell a byte from the end of the input, and memory keeps no ceiling.
        let keeps_shadow = matches!(value, Secrecy::ByteOrEnd(_)) && bytes == 4;
        let value = value.tainted(chosen.or(value.cause().filter(|_| !keeps_shadow)));
        let access = self.instances[id].accesses.get_mut(&site).expect("it was surveyed");
        if !access.stored.include(value) {
            return;
        }
        for place in &access.reach {
            let step = || Step::Stored(self.pointers.objects[place.object].object.name.clone());
            let secrecy = value.through(|cause| self.causes.add(step(), at, Some(cause)));
            let stored = &mut self.stored[place.object];
            match stored.iter_mut().find(|it| it.bytes == bytes && it.place == *place) {
                Some(known) => self.changed |= known.secrecy.include(secrecy),
                None => {
                    stored.push(Stored { place: place.clone(), bytes, secrecy });
                    self.changed = true;
                }
            }
        }
    }
}
