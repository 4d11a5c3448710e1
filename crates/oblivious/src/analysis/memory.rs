//! Objects, and all that is ever stored in them. The order of stores is not followed.

use cranelift_entity::{PrimaryMap, entity_impl};
use fxa_ir::{Block, Definition, LoadKind, Location, Module, Object, Size, Slot, Symbol};

use super::fact::{Fact, Number};
use super::{Analysis, Cause, InstanceId, Span};
use crate::Step;
use crate::library::DYNAMIC_STACK;

/// The size of an object whose size is known only at run time.
const UNBOUNDED: u32 = i32::MAX as u32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(u32);
entity_impl!(ObjectId);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Static,
    Constant,
    Function,
    /// Storage that the allocators keep, which is written whatever the guard.
    Bookkeeping,
    Local(InstanceId, Slot),
    /// Every block that one instance of an allocator gives.
    Allocated,
}

/// What is stored at some positions of an object.
struct Stored {
    span: Span,
    bytes: u32,
    fact: Fact,
}

pub struct Tracked {
    pub kind: Kind,
    pub symbol: Option<Symbol>,
    pub object: Object,
    stored: Vec<Stored>,
}

pub type Objects = PrimaryMap<ObjectId, Tracked>;

impl Tracked {
    pub fn of_symbol(module: &Module, symbol: Symbol) -> Self {
        let (kind, object) = match &module.symbols[symbol].definition {
            Definition::Data(data) if module.symbols[symbol].name == DYNAMIC_STACK => {
                (Kind::Bookkeeping, data.object.clone())
            }
            Definition::Data(data) if data.constant => (Kind::Constant, data.object.clone()),
            Definition::Data(data) => (Kind::Static, data.object.clone()),
            Definition::HeapStart => (Kind::Bookkeeping, Object::opaque(UNBOUNDED, 1)),
            _ => (Kind::Function, Object::opaque(1, 1)),
        };
        Self { kind, symbol: Some(symbol), object, stored: Vec::new() }
    }

    pub fn local(owner: InstanceId, slot: Slot, object: Object) -> Self {
        Self { kind: Kind::Local(owner, slot), symbol: None, object, stored: Vec::new() }
    }

    pub fn allocated() -> Self {
        Self {
            kind: Kind::Allocated,
            symbol: None,
            object: Object::opaque(UNBOUNDED, 1),
            stored: Vec::new(),
        }
    }

    pub fn is_writable(&self) -> bool {
        !matches!(self.kind, Kind::Constant | Kind::Function)
    }
}

impl Analysis {
    /// Whether the object belongs to the library's own frames, or holds the unnamed arguments of a
    /// call. Accesses to these stay in bounds whatever the guard.
    pub fn is_trusted(&self, id: ObjectId) -> bool {
        let Kind::Local(owner, slot) = self.objects[id].kind else { return false };
        self.instances[owner].is_library || self.instances[owner].body.holds_arguments(slot)
    }

    /// Whether the object is at one address for the whole run, or can be moved to one.
    pub fn can_have_home(&self, id: ObjectId) -> bool {
        match self.objects[id].kind {
            Kind::Local(owner, _) => !self.instances[owner].is_recursive,
            kind => kind != Kind::Allocated,
        }
    }

    /// Whether `bytes` at `address` may lie outside their object while the guard is off, as when a
    /// loop runs on to its bound.
    pub fn may_stray(&self, address: &Fact, bytes: u32) -> bool {
        let strays = |&(id, span): &(ObjectId, Span)| {
            !span.is_certain(&self.objects[id].object, bytes) && !self.is_trusted(id)
        };
        address.targets.iter().any(strays)
    }

    /// Why a store to `address` in `block` must be guarded. A function that is called under a guard
    /// may write its own locals freely.
    pub fn store_guard(
        &self,
        id: InstanceId,
        block: Block,
        address: &Fact,
        bytes: u32,
    ) -> Option<Cause> {
        let (instance, any) = (&self.instances[id], self.guard(id, block)?);
        let local = instance.plan.blocks[block].guard;
        let needs_guard = |&(object, _): &(ObjectId, Span)| match self.objects[object].kind {
            Kind::Local(owner, slot) if self.instances[owner].body.holds_arguments(slot) => false,
            Kind::Local(owner, _) => {
                local.is_some()
                    || instance
                        .guard
                        .is_some_and(|guard| self.instances[owner].depth <= guard.depth)
            }
            kind => kind != Kind::Bookkeeping,
        };
        let is_needed = address.targets.is_empty()
            || address.targets.iter().any(needs_guard)
            || self.may_stray(address, bytes);
        is_needed.then_some(any)
    }

    /// What a load gives. `guard` is why it may run when the source would not.
    pub(super) fn load(
        &mut self,
        module: &Module,
        address: &Fact,
        kind: LoadKind,
        guard: Option<Cause>,
    ) -> Fact {
        let bytes = kind.size().bytes();
        let mut loaded = if address.targets.is_empty() { Fact::any() } else { Fact::default() };
        for &(id, span) in &address.targets {
            let first = self.first_contents(module, id, span, bytes);
            loaded.include(&first, &self.objects);
            for stored in
                self.objects[id].stored.iter().filter(|s| span.overlaps(bytes, s.span, s.bytes))
            {
                if span.exact().is_some() && (stored.span, stored.bytes) == (span, bytes) {
                    loaded.include(&stored.fact, &self.objects);
                } else {
                    let part = Fact { number: Number::Any, ..stored.fact.clone() };
                    loaded.include(&part.tainted(stored.fact.cause()), &self.objects);
                }
            }
        }
        if let (Number::Exactly(bits), Some(extension)) = (loaded.number, kind.extension()) {
            loaded.number = Number::Exactly(extension.evaluate([bits, 0, 0]));
        }
        // A stray load is public only if it can be held within objects that have no secret.
        let is_unsafe = |&(id, _): &(ObjectId, Span)| {
            !self.can_have_home(id)
                || self.objects[id].stored.iter().any(|s| s.fact.cause().is_some())
        };
        let stray = guard
            .filter(|_| self.may_stray(address, bytes) && address.targets.iter().any(is_unsafe));
        let cause = address.cause().or(stray).map(|cause| loaded.cause().unwrap_or(cause));
        loaded.tainted(cause)
    }

    fn first_contents(&mut self, module: &Module, id: ObjectId, span: Span, bytes: u32) -> Fact {
        let Some(data) = self.objects[id].symbol.and_then(|symbol| module.data(symbol)) else {
            return Fact::any();
        };
        let is_certain = span.is_certain(&data.object, bytes);
        let mut fact = if is_certain { Fact::default() } else { Fact::any() };
        for held in &data.relocations {
            let place = Span::exactly(held.position.into());
            if span.overlaps(bytes, place, 4) {
                let mut address =
                    Fact::pointing_to(self.object_of(module, held.target), held.displacement);
                if (span, bytes) != (place, 4) {
                    address.number = Number::Any;
                }
                fact.include(&address, &self.objects);
            }
        }
        if fact != Fact::default() {
            return fact;
        }
        let byte = |at: i64| data.contents.get(at as usize).map_or(0, |&byte| u64::from(byte));
        Fact::exactly(
            (0..bytes).rev().fold(0, |bits, at| bits << 8 | byte(span.first + i64::from(at))),
        )
    }

    /// Says whether the store is news.
    pub(super) fn store(
        &mut self,
        address: &Fact,
        size: Size,
        mut value: Fact,
        at: Location,
    ) -> bool {
        let (bytes, mut changed) = (size.bytes(), false);
        if bytes < 4 {
            if let Number::Exactly(bits) = &mut value.number {
                *bits &= (1 << (8 * bytes)) - 1;
            }
            value = value.clone().tainted(value.cause());
        }
        for &(id, span) in &address.targets {
            if !self.objects[id].is_writable() {
                continue;
            }
            let step = || Step::Stored(self.objects[id].object.name.clone());
            let fact = value.clone().through(|cause| self.causes.add(step(), at, Some(cause)));
            let mut stored = std::mem::take(&mut self.objects[id].stored);
            match stored.iter_mut().find(|s| (s.span, s.bytes) == (span, bytes)) {
                Some(known) => changed |= known.fact.include(&fact, &self.objects),
                None => {
                    stored.push(Stored { span, bytes, fact });
                    changed = true;
                }
            }
            self.objects[id].stored = stored;
        }
        changed
    }
}
