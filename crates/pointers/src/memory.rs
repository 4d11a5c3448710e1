//! All that is ever stored in each object. The order of stores is not followed.

use fxa_ir::{Data, LoadKind, Location, Size, Width};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::fact::Join;
use crate::solver::{PATIENCE, Solver};
use crate::{ContextId, Exposure, Fact, Home, ObjectId, Positions, Range, Target, Targets};

/// A load from more places of static data than this may give any number.
const MOST_PLACES_READ: i64 = 1 << 12;
/// A copy of this many words moves each by itself, and a longer one mixes them.
const MOST_WORDS_APART: u32 = 64;
/// The same for a copy that moves addresses, which would be a pity to mix with numbers.
const MOST_POINTERS_APART: u32 = 1024;

/// What the stores of one size to some positions have put there.
#[derive(Clone)]
pub struct Cell {
    positions: Positions,
    bytes: u32,
    pub stored: Join,
}

#[derive(Clone, Default)]
pub struct Contents {
    pub cells: Vec<Cell>,
    /// The contexts to evaluate again when the cells change.
    readers: FxHashSet<ContextId>,
    /// What each load has given since the cells last changed.
    loads: FxHashMap<(Positions, LoadKind), Fact>,
}

impl Solver<'_> {
    /// Notes that a pointer made from a number may reach the targets of `fact`.
    pub fn expose(&mut self, fact: &Fact, how: Exposure, at: Location) {
        for object in fact.objects() {
            let exposure = &mut self.found.objects[object].exposure;
            if exposure.is_none() {
                *exposure = Some((how, at));
                self.found.exposed.push(object);
            }
        }
    }

    /// Whatever can read an exposed object can reach what that points to.
    pub fn expose_contents(&mut self) {
        let mut done = 0;
        while let Some(&object) = self.found.exposed.get(done).filter(|_| self.reads_exposed) {
            let at = self.found.objects[object].object.location;
            for cell in self.found.contents[object].cells.clone() {
                self.expose(&cell.stored.fact, Exposure::Stored, at);
            }
            done += 1;
        }
    }

    /// The objects that an access is followed to. The caller deals with other exposed ones.
    fn followed_targets(address: &Fact) -> Targets {
        if address.is_untracked { address.provenance() } else { address.targets.clone() }
    }

    pub fn load(
        &mut self,
        reader: ContextId,
        address: &Fact,
        kind: LoadKind,
        at: Location,
    ) -> Fact {
        let (width, mut loaded) = (kind.size().width(), Fact::default());
        if self.found.contexts[reader].is_allocator && address.numbers.is_some() {
            return Fact::number(Range::any(width));
        }
        self.reads_exposed |= address.is_untracked;
        let mut may_be_anything = address.is_untracked;
        for &Target { object, ref positions, .. } in Self::followed_targets(address).iter() {
            let contents = &mut self.found.contents[object];
            contents.readers.insert(reader);
            let known = contents.loads.get(&(positions.clone(), kind)).cloned();
            may_be_anything |= self.writes_exposed && self.found.objects[object].exposure.is_some();
            loaded.include(&known.unwrap_or_else(|| {
                let fact = self.read(object, positions, kind, at);
                self.found.contents[object].loads.insert((positions.clone(), kind), fact.clone());
                fact
            }));
        }
        if may_be_anything {
            loaded.include(&Fact::unknown(width));
        }
        if let Some((extension, numbers)) = kind.extension().zip(loaded.numbers) {
            loaded = Fact::made_from(
                Range::computed(extension, &[numbers]),
                loaded.origins.clone(),
                [&loaded],
            );
        }
        loaded
    }

    fn read(
        &mut self,
        object: ObjectId,
        positions: &Positions,
        kind: LoadKind,
        at: Location,
    ) -> Fact {
        let (bytes, width) = (kind.size().bytes(), kind.size().width());
        let mut loaded = self.first_contents(object, positions, kind);
        let (mut parts, mut is_mixed, mut is_partly_cleared) = (Fact::default(), false, false);
        for cell in &self.found.contents[object].cells {
            let stored = &cell.stored.fact;
            if !positions.overlaps(bytes, &cell.positions, cell.bytes) {
                continue;
            }
            if cell.bytes == bytes && positions.lines_up_with(&cell.positions, bytes) {
                loaded.include(stored);
            } else if stored.constant() == Some(0) && cell.fills(positions, bytes) {
                is_partly_cleared = true;
            } else {
                is_mixed = true;
                parts.targets.include(&stored.targets);
                parts.origins.include(&stored.origins);
                parts.is_derived |= stored.is_derived;
                parts.lacks_origin |=
                    stored.lacks_origin && (stored.has_provenance() || cell.bytes >= 4);
            }
        }
        if is_partly_cleared {
            // Some of the number's bytes may have been cleared, which cannot raise it.
            let most = loaded.numbers.map_or(0, |numbers| numbers.unsigned().1);
            loaded.numbers = Some(Range::new(width, (0, most)));
        }
        if is_mixed {
            // The load may put together bytes of several stores, so addresses are taken apart.
            parts.targets.include(&loaded.targets);
            self.expose(&parts, Exposure::Arithmetic, at);
            loaded.include(&Fact::made_from(Range::any(width), parts.provenance(), [&parts]));
        }
        loaded
    }

    /// What a load gives before any store. A program may not rely on a local or an allocated block
    /// that it has not set, so zero will do for those.
    fn first_contents(&self, object: ObjectId, positions: &Positions, kind: LoadKind) -> Fact {
        let width = kind.size().width();
        match self.found.objects[object].home {
            Home::Frame(..) | Home::Allocated(_) => Fact::number(Range::exactly(width, 0)),
            Home::Static(symbol) if let Some(data) = self.module.data(symbol) => {
                Fact { numbers: numbers_in(data, positions, kind), ..Fact::default() }
            }
            Home::Static(_) | Home::Function(_) => Fact::number(Range::any(width)),
        }
    }

    pub fn store(&mut self, address: &Fact, size: Size, value: &Fact, source: u64, at: Location) {
        if address.is_untracked {
            self.writes_exposed = true;
            self.expose(value, Exposure::Stored, at);
        }
        if size.bytes() < Width::Word.bytes() && !value.targets.is_empty() {
            self.expose(value, Exposure::Arithmetic, at);
            let part = Fact::made_from(Range::any(Width::Word), value.provenance(), [value]);
            return self.store(address, size, &part, source, at);
        }
        for target in Self::followed_targets(address).iter() {
            if self.found.objects[target.object].is_writable {
                self.record(target.clone(), size.bytes(), value, source);
            }
        }
    }

    pub fn record(&mut self, target: Target, bytes: u32, value: &Fact, source: u64) {
        let Target { object, positions, .. } = target;
        let Contents { cells, readers, loads } = &mut self.found.contents[object];
        let known =
            cells.iter().rposition(|cell| cell.bytes == bytes && cell.positions == positions);
        let at = known.unwrap_or_else(|| {
            cells.push(Cell { positions, bytes, stored: Join::default() });
            cells.len() - 1
        });
        let widen =
            |grown: &mut Fact, earlier: &Fact| grown.widen(earlier, &[], &self.found.objects);
        if cells[at].stored.absorb(value, source, PATIENCE, widen) {
            // Each will note itself again as it reads.
            self.pending.extend(readers.drain());
            loads.clear();
        }
    }

    /// Copies `bytes` from `from`, or with none, clears them.
    pub fn fill(
        &mut self,
        id: ContextId,
        to: &Fact,
        from: Option<&Fact>,
        bytes: u32,
        source: u64,
        at: Location,
    ) {
        let Some(from) = from else {
            let zero = Fact::number(Range::exactly(Width::Word, 0));
            return self.store(&each(to, 1, bytes), Size::Byte, &zero, source, at);
        };
        let holds_pointers =
            from.objects().any(|object| self.found.held_in(object).next().is_some());
        let words = bytes / 4;
        let is_short = words <= if holds_pointers { MOST_POINTERS_APART } else { MOST_WORDS_APART };
        let mut copy = |size: Size, part: &dyn Fn(&Fact) -> Fact| {
            let value = self.load(id, &part(from), size.unsigned(), at);
            if value != Fact::default() {
                self.store(&part(to), size, &value, source, at);
            }
        };
        if is_short {
            (0..words as i32).for_each(|word| copy(Size::Word, &|start| start.displaced(4 * word)));
        } else {
            copy(Size::Word, &|start| each(start, 4, words));
        }
        (4 * words..bytes).for_each(|byte| copy(Size::Byte, &|start| start.displaced(byte as i32)));
    }
}

/// The addresses of `count` entries from `start`.
fn each(start: &Fact, stride: u32, count: u32) -> Fact {
    let (stride, last) = (i64::from(stride), i64::from(count.max(1)) - 1);
    let bytes = Range::new(Width::Word, (0, (stride * last).into()));
    start.moved(bytes, |target| target.moved(|at| at.indexed(stride, (0, last))))
}

impl Cell {
    /// Whether its stores go along a run of memory, as `memset` does, or each covers the whole load.
    /// Either is taken to clear an address whole or not at all.
    fn fills(&self, load: &Positions, bytes: u32) -> bool {
        let (stored, size) = (&self.positions, i64::from(self.bytes));
        match stored.axes().first() {
            Some(run) => run.stride == size && run.count * size >= bytes.into(),
            None => {
                load.first() >= stored.first()
                    && load.last() + i64::from(bytes) <= stored.first() + size
            }
        }
    }
}

/// The numbers that a load from static data gives at first. Words that hold addresses give none.
fn numbers_in(data: &Data, positions: &Positions, kind: LoadKind) -> Option<Range> {
    let (bytes, width) = (kind.size().bytes(), kind.size().width());
    // A load may start in the object and run past its end, as a scan of a string does.
    let end = i64::from(data.object.size);
    let inside = positions.between(0, end - 1);
    let is_past_end = |at: i64| at + i64::from(bytes) > end;
    let count = inside.as_ref().map_or(0, Positions::count);
    if data.contents.is_empty() && !data.secret && count > MOST_PLACES_READ {
        return Some(Range::exactly(width, 0));
    }
    if data.secret || count == 0 || count > MOST_PLACES_READ {
        return Some(Range::any(width));
    }
    let addresses: FxHashSet<i64> =
        data.relocations.iter().map(|held| held.position.into()).collect();
    let byte = |at: i64| data.contents.get(at as usize).map_or(0, |&byte| u64::from(byte));
    let number = |at: i64| {
        let bits = (0..bytes.into()).rev().fold(0, |bits, next| bits << 8 | byte(at + next));
        let bits = kind.extension().map_or(bits, |extension| extension.evaluate([bits, 0, 0]));
        if is_past_end(at) { Range::any(width) } else { Range::exactly(width, bits) }
    };
    let places = positions.each_between(0, end - 1);
    places.filter(|at| !addresses.contains(at)).map(number).reduce(Range::joined)
}
